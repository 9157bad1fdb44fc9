import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Networks' };

export { NetworksPage as default } from '../../../networks/networks-page.tsx';
