import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Sign in' };

export { OidcReturnPage as default } from '../../../auth/single-sign-on.tsx';
