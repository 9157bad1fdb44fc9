import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Person' };

export { UserPage as default } from '../../../../team/user-page.tsx';
