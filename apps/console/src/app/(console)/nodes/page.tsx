import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Nodes' };

export { NodesPage as default } from '../../../nodes/nodes-page.tsx';
