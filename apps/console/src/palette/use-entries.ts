import type { Machine } from '@bootline/contract/client';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import {
  Activity,
  CircleUser,
  Disc3,
  Keyboard,
  Link2,
  ListOrdered,
  Monitor,
  Network,
  Play,
  Plus,
  Search,
  Upload,
  UserPlus,
  type LucideIcon,
} from 'lucide-react';
import { useEffect, useState } from 'react';
import { api } from '../api/client.ts';
import { useRoleCheck } from '../auth/session.ts';
import { bootsPath } from '../boots/boots-path.ts';
import { useAllImages } from '../images/queries.ts';
import { machineTitle } from '../machines/machine-title.ts';
import { imagePath, machinePath, networkPath, RULES_PATH } from '../navigation/paths.ts';
import { useAllNetworks } from '../networks/queries.ts';
import { useSections, type Destination } from '../shell/sections.ts';

export interface Entry {
  /** The keyboard help has none. */
  href?: string;
  label: string;
  icon: LucideIcon;
  note?: string;
  also?: string;
}

export interface EntryGroup {
  heading: string;
  entries: Entry[];
  /** They answer an earlier text. They stay, so that the list does not flicker, but cannot be chosen. */
  stale?: boolean;
}

const MOST_MACHINES = 6;
const MOST_OF_A_KIND = 4;
const TYPING_PAUSE_MS = 120;

const MORE_PAGES: Destination[] = [
  { href: RULES_PATH, label: 'Rules', icon: ListOrdered, also: 'explain a machine' },
  { href: '/account', label: 'Account', icon: CircleUser, also: 'password two-step sign-ins tokens' },
];

const ACTIONS: Destination[] = [
  { href: '/machines?dialog=add-machine', label: 'Add a machine', icon: Plus, role: 'operator', also: 'new' },
  { href: '/images', label: 'Upload an image', icon: Upload, role: 'operator', also: 'add new iso nbi' },
  { href: '/images?dialog=from-url', label: 'Import an image from a URL', icon: Link2, role: 'admin', also: 'add' },
  { href: `${RULES_PATH}?dialog=add-rule`, label: 'Add a rule', icon: Plus, role: 'admin', also: 'new' },
  { href: '/boots?dialog=test-boot', label: 'Play a test boot', icon: Play, role: 'operator', also: 'probe' },
  { href: '/team?dialog=invite', label: 'Invite someone', icon: UserPlus, role: 'admin', also: 'add new user' },
];

const HELP: Entry = { label: 'Keyboard shortcuts', icon: Keyboard, also: 'help keys' };

/** Those that hold every word. A match at the start of the label comes first, and one by other words last. */
function matching(entries: Entry[], text: string): Entry[] {
  const wanted = text.toLowerCase();
  const rank = ({ label }: Entry): number => {
    const at = label.toLowerCase().indexOf(wanted);
    return at < 0 ? Infinity : at * 1000 + label.length;
  };
  const found = entries.filter(({ label, note = '', also = '' }) =>
    wanted.split(/\s+/).every((word) => `${label} ${note} ${also}`.toLowerCase().includes(word)),
  );
  return text ? found.sort((one, other) => rank(one) - rank(other) || 0) : found;
}

/** Whole matches lead: among 10,000 machines, "lab-1" is also part of a thousand newer names. */
async function findMachines(q: string, signal: AbortSignal): Promise<Machine[]> {
  const pages = await Promise.all(
    (['true', 'false'] as const).map((exact) =>
      api('GET /machines', { query: { q, exact, limit: MOST_MACHINES }, signal }),
    ),
  );
  const byId = new Map(pages.flatMap(({ items }) => items).map((machine) => [machine.id, machine]));
  return [...byId.values()].slice(0, MOST_MACHINES);
}

function machineEntry(machine: Machine): Entry {
  const label = machineTitle(machine);
  const note = [machine.address, machine.macs[0]].filter((fact) => fact && fact !== label).join(' · ');
  return { href: machinePath(machine.id), label, note, icon: Monitor };
}

function usePaused(text: string): string {
  const [paused, setPaused] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => setPaused(text), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return paused;
}

/** What the browser can match comes first, so that the server's answer moves nothing. */
export function useEntries(text: string): { groups: EntryGroup[]; searching: boolean; error: Error | null } {
  const hasRole = useRoleCheck();
  const pages = [...useSections(), ...MORE_PAGES];
  const actions = [...ACTIONS.filter(({ role = 'viewer' }) => hasRole(role)), HELP];
  const [images, networks] = [useAllImages(), useAllNetworks()];
  const q = usePaused(text);
  const machines = useQuery({
    queryKey: ['machines', 'palette', q],
    queryFn: ({ signal }) => (q ? findMachines(q, signal) : []),
    placeholderData: keepPreviousData,
    // A lease or a boot changes what an address finds, and neither is a change to a machine.
    gcTime: 0,
  });
  const loading = [images, networks, machines].some(({ isPending }) => isPending);
  const searching = text !== '' && (q !== text || machines.isPlaceholderData || loading);

  const groups: EntryGroup[] = [
    { heading: 'Pages', entries: matching(pages, text) },
    { heading: 'Actions', entries: matching(actions, text) },
  ];
  if (text) {
    const few = (entries: Entry[] = []): Entry[] => matching(entries, text).slice(0, MOST_OF_A_KIND);
    const everything: Entry[] = [
      { href: `/machines?${new URLSearchParams({ q: text })}`, label: `Machines that match “${text}”`, icon: Search },
      { href: bootsPath({ q: text }), label: `Boots that match “${text}”`, icon: Activity },
    ];
    groups.push(
      {
        heading: 'Images',
        entries: few(images.data?.map(({ id, name }) => ({ href: imagePath(id), label: name, icon: Disc3 }))),
      },
      {
        heading: 'Networks',
        entries: few(
          networks.data?.map(({ id, name, cidr }) => ({
            href: networkPath(id),
            label: name,
            note: cidr,
            icon: Network,
          })),
        ),
      },
      { heading: 'Machines', entries: machines.data?.map(machineEntry) ?? [], stale: searching },
      { heading: 'Search a list', entries: everything, stale: searching },
    );
  }
  return { groups: groups.filter(({ entries }) => entries.length > 0), searching, error: machines.error };
}
