import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Images' };

export { ImagesPage as default } from '../../../images/images-page.tsx';
