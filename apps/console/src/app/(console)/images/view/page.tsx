import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Image' };

export { ImagePage as default } from '../../../../images/image-page.tsx';
