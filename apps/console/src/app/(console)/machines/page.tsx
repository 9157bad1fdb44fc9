import type { Metadata } from 'next';

export const metadata: Metadata = { title: 'Machines' };

export { MachinesPage as default } from '../../../machines/machines-page.tsx';
