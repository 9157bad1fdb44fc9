import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Edit image' };

export { EditImagePage as default } from '../../../../image-editor/editor-pages.tsx';
