import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Boot a machine' };

export { GuidePage as default } from '../../../guide/guide-page.tsx';
