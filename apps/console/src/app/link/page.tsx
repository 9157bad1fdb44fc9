import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Choose a password' };

export { LinkPage as default } from '../../account/link-page.tsx';
