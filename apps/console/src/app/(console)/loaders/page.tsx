import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Loaders' };

export { LoadersPage as default } from '../../../loaders/loaders-page.tsx';
