import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Machine' };

export { MachinePage as default } from '../../../../machines/machine-page.tsx';
