import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Add an image' };

export { NewImagePage as default } from '../../../../image-editor/editor-pages.tsx';
