import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Network' };

export { NetworkPage as default } from '../../../../networks/network-page.tsx';
