import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Boot' };

export { BootPage as default } from '../../../../boots/boot-page.tsx';
