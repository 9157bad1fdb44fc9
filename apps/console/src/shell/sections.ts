import type { Role } from '@bootline/contract/client';
import {
  Activity,
  Cpu,
  Disc3,
  Import,
  LayoutDashboard,
  Monitor,
  Network,
  ScrollText,
  Server,
  Settings,
  ShieldCheck,
  Users,
  type LucideIcon,
} from 'lucide-react';
import { useRoleCheck } from '../auth/session.ts';

export interface Destination {
  href: string;
  label: string;
  icon: LucideIcon;
  /** The weakest role that has a use for it. */
  role?: Role;
  /** Other words that find it in the palette. */
  also?: string;
  /** Pressed after G. */
  key?: string;
}

const SECTIONS: Destination[] = [
  { href: '/', label: 'Overview', icon: LayoutDashboard, key: 'o', also: 'home emergency brake pause' },
  { href: '/boots', label: 'Boots', icon: Activity, key: 'b', also: 'history' },
  { href: '/machines', label: 'Machines', icon: Monitor, key: 'm', also: 'hosts' },
  { href: '/images', label: 'Images', icon: Disc3, key: 'i', also: 'disk use' },
  { href: '/entitlements', label: 'Entitlements', icon: ShieldCheck, key: 'e', also: 'grid models' },
  { href: '/networks', label: 'Networks', icon: Network, key: 'n', also: 'subnets dhcp leases' },
  { href: '/nodes', label: 'Nodes', icon: Server },
  { href: '/loaders', label: 'Loaders', icon: Cpu, key: 'l', also: 'ipxe grub shim' },
  { href: '/import', label: 'Import', icon: Import, also: 'csv spreadsheet dhcpd.conf' },
  { href: '/team', label: 'Team', icon: Users, role: 'admin', key: 't', also: 'users people tokens' },
  { href: '/audit', label: 'Audit', icon: ScrollText, role: 'admin', key: 'a', also: 'log changes' },
  { href: '/settings', label: 'Settings', icon: Settings, key: 's', also: 'webhooks backup retention metrics' },
];

export function useSections(): Destination[] {
  const hasRole = useRoleCheck();
  return SECTIONS.filter(({ role = 'viewer' }) => hasRole(role));
}
