import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Audit entry' };

export { EntryPage as default } from '../../../../audit/entry-page.tsx';
