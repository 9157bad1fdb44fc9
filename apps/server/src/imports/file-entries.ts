// What can be settled from the file alone: whether each entry is sound, and which of two that clash counts.
import { isDeepStrictEqual } from 'node:util';
import type { ImportQuery } from '@bootline/contract';
import { optionFaults } from '@bootline/dhcp';
import type { ImportedMachine } from '@bootline/importers';
import { inTurns } from '../common/in-turns.ts';
import { areToldApart, type Traits } from '../machines/clashes.ts';
import { type Findings, placeOf, type Subject } from './findings.ts';
import { Entry } from './machine-state.ts';

/** Each is compared with all the others. */
const MOST_SHARING_A_MAC = 200;
const VALUES_CONTRASTED = 5;

const FIELDS = Entry.keyof().options;

export interface FileEntry {
  entry: Entry;
  subject: Subject;
}

export const traitsOf = ({ model = null, uuid = null, serial = null }: Entry): Traits => ({ model, uuid, serial });

export async function soundEntries(machines: ImportedMachine[], findings: Findings): Promise<FileEntry[]> {
  const entries: FileEntry[] = [];
  await inTurns(machines, (machine) => {
    const { line, file, name, macs, uuid } = machine;
    const subject: Subject = { line, file, kind: 'machine', name: name ?? macs[0] ?? uuid };
    if (macs.length === 0) return findings.add('warning', subject, 'It has no MAC address, so it is left out.');
    const given: Record<string, unknown> = {};
    for (const field of FIELDS) if ((machine[field] ?? null) !== null) given[field] = machine[field];
    const { data: entry, error } = Entry.safeParse(given);
    const faults = error
      ? error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`)
      : (entry.dhcp ? optionFaults(entry.dhcp) : []).map(({ field, message }) => `dhcp.${field}: ${message}`);
    if (entry && faults.length === 0) entries.push({ entry, subject });
    else findings.add('error', subject, `${faults.slice(0, 5).join('; ')}.`);
  });
  return entries;
}

/** Of two entries for one machine, one is left out. Of two machines with one address, one goes without. */
export async function withoutDuplicates(
  entries: FileEntry[],
  choice: ImportQuery['duplicates'],
  findings: Findings,
): Promise<FileEntry[]> {
  const byMac = new Map<string, FileEntry[]>();
  const byAddress = new Map<string, FileEntry>();
  const kept: FileEntry[] = [];
  const outcome = (text: string): string => (choice === 'refuse' ? '.' : `, so ${text}.`);

  await inTurns(choice === 'last' ? entries.toReversed() : entries, (item) => {
    const { entry, subject } = item;
    for (const mac of entry.macs) {
      const sharers = byMac.get(mac) ?? [];
      const twin = sharers.find((other) => !areToldApart(traitsOf(other.entry), traitsOf(entry)));
      if (!twin && sharers.length >= MOST_SHARING_A_MAC)
        return findings.add('error', subject, `More than ${MOST_SHARING_A_MAC} machines have ${mac}.`);
      if (!twin) continue;
      const place = placeOf(twin.subject);
      if (isDeepStrictEqual(twin.entry, entry)) return findings.add('duplicate', subject, `It repeats ${place}.`);
      const clash = `${mac} is also on ${place}, with other values (${contrast(twin.entry, entry)})`;
      return findings.conflict(subject, clash + outcome('this is left out'));
    }
    for (const mac of entry.macs) if (!byMac.get(mac)?.push(item)) byMac.set(mac, [item]);

    const { address } = entry;
    const holder = address ? byAddress.get(address) : undefined;
    if (address && !holder) byAddress.set(address, item);
    if (holder) {
      const clash = `${address} is also given to "${holder.subject.name}" on ${placeOf(holder.subject)}`;
      findings.conflict(subject, clash + outcome('this machine does not get it'));
    }
    kept.push(holder ? { entry: withoutAddress(entry), subject } : item);
  });
  return choice === 'last' ? kept.reverse() : kept;
}

/** Enough of how two entries differ to choose between them without opening the file. */
function contrast(there: Entry, here: Entry): string {
  const shown = (value: unknown): string =>
    value === undefined ? 'none' : [value].flat().slice(0, VALUES_CONTRASTED).join(' and ');
  return FIELDS.filter((field) => !isDeepStrictEqual(there[field], here[field]))
    .map((field) => {
      if (field === 'dhcp') return 'DHCP options';
      if (field === 'netboot') return 'boot settings';
      return `${field === 'macs' ? 'MAC addresses' : field}: ${shown(there[field])} there, ${shown(here[field])} here`;
    })
    .join('; ');
}

const withoutAddress = ({ address: _address, ...rest }: Entry): Entry => rest;
