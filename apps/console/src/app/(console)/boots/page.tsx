import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Boots' };

export { BootsPage as default } from '../../../boots/boots-page.tsx';
