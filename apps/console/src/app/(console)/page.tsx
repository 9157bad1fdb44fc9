import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Overview' };

export { OverviewPage as default } from '../../overview/overview-page.tsx';
