import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Rules' };

export { RulesPage as default } from '../../../../entitlements/rules-page.tsx';
