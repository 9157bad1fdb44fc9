// From a file's machines and the server's to what has to be written. No I/O.
import { isDeepStrictEqual } from 'node:util';
import type { ImportLine, ImportQuery } from '@bootline/contract';
import type { ImportedMachine } from '@bootline/importers';
import type { PolicyNetwork } from '@bootline/policy';
import type { Link } from '@bootline/workers';
import { v7 as timeOrderedId } from 'uuid';
import { inTurns } from '../common/in-turns.ts';
import { titleOf } from '../configuration/check-machines.ts';
import { EntryChecks } from './entry-checks.ts';
import { soundEntries, withoutDuplicates } from './file-entries.ts';
import type { Findings, Subject } from './findings.ts';
import { blankMachine, IMPORTED_FIELDS, isWorthKeeping, type MachineState } from './machine-state.ts';
import { withEntry, withoutSource } from './machine-state.ts';
import { pairEntries } from './pair-entries.ts';
import { settleAddresses } from './settle-addresses.ts';

export interface Surroundings {
  machines: MachineState[];
  adapters: Set<string>;
  networks: PolicyNetwork[];
  links: Link[];
  /** Those in force, by address. */
  leases: Map<string, { mac: string; expiresAt: Date | null }>;
}

export interface PlanOptions {
  duplicates: ImportQuery['duplicates'];
  /** The watched source that the machines come from. It owns them, and loses those that it no longer lists. */
  source?: string;
}

export interface Edit {
  before: MachineState | undefined;
  after: MachineState;
  subject: Subject;
}

export interface MachinePlan {
  edits: Edit[];
  removed: MachineState[];
  /** The machines whose entries count, changed or not. */
  admitted: MachineState[];
}

export async function planMachines(
  imported: ImportedMachine[],
  surroundings: Surroundings,
  options: PlanOptions,
  findings: Findings,
): Promise<MachinePlan> {
  const { source } = options;
  const entries = await withoutDuplicates(await soundEntries(imported, findings), options.duplicates, findings);
  const owners = new Map<string, MachineState[]>();
  await inTurns(surroundings.machines, (machine) => {
    for (const mac of machine.macs) if (!owners.get(mac)?.push(machine)) owners.set(mac, [machine]);
  });
  const { rows, unsure } = await pairEntries(entries, surroundings, owners);
  const checks = new EntryChecks(surroundings, owners, options, findings);

  const listed: Edit[] = [];
  await inTurns(entries, (item) => {
    const { entry } = item;
    const before = rows.get(item);
    const subject = { ...item.subject, name: entry.name ?? before?.name ?? item.subject.name };
    const start = before ?? blankMachine(timeOrderedId());
    const after =
      source === undefined
        ? withEntry(start, entry)
        : { ...withEntry(withoutSource(start), entry), source, sourceEntry: entry };
    // The same labels in another order are no change.
    if (before?.labels.length === after.labels.length && before.labels.every((label) => after.labels.includes(label)))
      after.labels = before.labels;
    const edit = { before, after, subject };
    if (checks.admit(edit, unsure.has(item))) listed.push(edit);
  });

  const { released, removed } = dropped(imported, surroundings.machines, listed, source);
  const all = await settleAddresses([...released, ...listed], removed, surroundings.machines, options, findings);
  const edits: Edit[] = [];
  await inTurns(all, (edit) => {
    const fields = differences(edit);
    const { before, after, subject } = edit;
    const differs = fields.length > 0 || (source !== undefined && !isDeepStrictEqual(before, after));
    findings.add(before ? (differs ? 'change' : 'unchanged') : 'add', subject, null, fields);
    if (differs) edits.push(edit);
  });
  return { edits, removed, admitted: listed.map(({ after }) => after) };
}

/** A source's machines that have no admitted entry. One that has been installed is kept, or it would be installed again. */
function dropped(
  imported: ImportedMachine[],
  machines: MachineState[],
  listed: Edit[],
  source: string | undefined,
): { released: Edit[]; removed: MachineState[] } {
  const admitted = new Set(listed.map(({ before }) => before));
  const gone = machines.filter((each) => each.source === source && !admitted.has(each));
  const [released, removed]: [Edit[], MachineState[]] = [[], []];
  if (gone.length === 0) return { released, removed };
  const taken = new Set(listed.flatMap(({ after }) => after.macs));
  const mentioned = new Set(imported.flatMap(({ macs }) => macs));
  for (const before of gone) {
    const macs = before.macs.filter((mac) => !taken.has(mac));
    // If its entry is still there and was refused, it stays as it is, but for the ports that others now have.
    const refused = macs.some((mac) => mentioned.has(mac));
    const after = { ...(refused ? before : withoutSource(before)), macs };
    if (macs.length === 0 || !(refused || isWorthKeeping(after))) removed.push(before);
    else released.push({ before, after, subject: { kind: 'machine', name: titleOf(before) } });
  }
  return { released, removed };
}

/** `isDeepStrictEqual` alone would be most of the cost of a large file. */
function isSame(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, index) => item === b[index]);
  return a === b || (typeof a === 'object' && a !== null && isDeepStrictEqual(a, b));
}

const NOTHING = blankMachine('');

export function differences({ before, after }: Pick<Edit, 'before' | 'after'>): ImportLine['fields'] {
  const fields: ImportLine['fields'] = [];
  for (const field of IMPORTED_FIELDS) {
    const [was, is] = [(before ?? NOTHING)[field], after[field]];
    if (!isSame(was, is)) fields.push({ field, before: before ? was : null, after: is });
  }
  return fields;
}
