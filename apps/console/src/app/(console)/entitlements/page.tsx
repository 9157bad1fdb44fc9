import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Entitlements' };

export { EntitlementsPage as default } from '../../../entitlements/entitlements-page.tsx';
