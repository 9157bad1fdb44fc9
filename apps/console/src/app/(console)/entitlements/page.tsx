import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Entitlements' };

export { GridPage as default } from '../../../grid/grid-page.tsx';
