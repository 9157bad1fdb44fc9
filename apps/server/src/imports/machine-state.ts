// A machine as an import sees it, and what one entry of a file does to it.
import { MachineEntry, MachineNetboot } from '@bootline/contract';
import type { z } from 'zod';
import type { StoredMachine } from '../configuration/stored.ts';

export const Entry = MachineEntry.omit({ chain: true }).extend({ netboot: MachineNetboot.optional() });
/** What a file says of one machine. It holds no nulls: what the file does not speak of is left out. */
export type Entry = z.infer<typeof Entry>;

export interface MachineState extends StoredMachine {
  source: string | null;
  sourceEntry: Entry | null;
  firmware: string | null;
  networkId: string | null;
  /** It holds what no file can bring back, such as that it has been installed. */
  irreplaceable: boolean;
}

const TEXTS = ['name', 'address', 'uuid', 'model', 'vendor', 'serial'] as const;
export const IMPORTED_FIELDS = ['name', 'macs', ...TEXTS.slice(1), 'labels', 'dhcp', 'netboot'] as const;

export function blankMachine(id: string): MachineState {
  // Written out, since a spread in the middle of a literal costs several microseconds.
  return {
    id,
    name: null,
    macs: [],
    address: null,
    labels: [],
    chain: null,
    dhcp: {},
    netboot: null,
    uuid: null,
    model: null,
    vendor: null,
    serial: null,
    firmware: null,
    networkId: null,
    source: null,
    sourceEntry: null,
    irreplaceable: false,
  };
}

const union = (a: string[], b: string[]): string[] =>
  a.concat(b).filter((each, index, all) => all.indexOf(each) === index);
const keyOf = (label: string): string | undefined => /^([^=]+)=/.exec(label)?.[1]?.trim();

/** MAC addresses and labels are added to. A label `KEY=VALUE` replaces one with that key. */
export function withEntry(machine: MachineState, entry: Entry): MachineState {
  const { labels: given = [] } = entry;
  const keys = given.flatMap((label) => keyOf(label) ?? []);
  const kept = machine.labels.filter((label) => given.includes(label) || !keys.includes(keyOf(label) ?? ''));
  const after = { ...machine };
  after.macs = union(machine.macs, entry.macs).sort();
  after.labels = union(kept, given);
  if (entry.dhcp) after.dhcp = { ...machine.dhcp, ...entry.dhcp };
  after.netboot = entry.netboot ?? machine.netboot;
  for (const field of TEXTS) after[field] = entry[field] ?? machine[field];
  return after;
}

/** Takes back what its source said, which leaves what was made by hand or learned from its boots. */
export function withoutSource(machine: MachineState): MachineState {
  const said = machine.sourceEntry;
  const after = { ...machine, source: null, sourceEntry: null };
  if (!said) return after;
  for (const field of TEXTS) if (said[field]) after[field] = null;
  return {
    ...after,
    macs: machine.macs.filter((mac) => !said.macs.includes(mac)),
    labels: machine.labels.filter((label) => !said.labels?.includes(label)),
    dhcp: Object.fromEntries(Object.entries(machine.dhcp).filter(([option]) => !(option in (said.dhcp ?? {})))),
    netboot: said.netboot ? null : machine.netboot,
  };
}

/** Whether forgetting it would lose anything that its next boot does not tell again. */
export function isWorthKeeping({ irreplaceable, name, address, chain, netboot, labels, dhcp }: MachineState): boolean {
  return irreplaceable || Boolean(name ?? address ?? chain ?? netboot) || labels.length + Object.keys(dhcp).length > 0;
}
