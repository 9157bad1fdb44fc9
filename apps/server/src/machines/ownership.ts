// A machine of a watched source is changed in that source. An edit here would last only until the source is next read.
import type { MachinePatch } from '@bootline/contract';
import { Problem } from '../http/problem.ts';
import { type MachineRow, macsOf } from './machine-row.ts';

/** No source speaks of these. */
const ALWAYS_EDITABLE: string[] = ['bootOnce', 'bootOnceExpiresAt', 'installedAt', 'bmc'];

export const ownedBy = (source: string): string =>
  `comes from the watched source ${source}, so it is read-only here. Change it in that source, or start Bootline without the source`;

export function requireUnowned(machine: MachineRow): void {
  const { name, source } = machine;
  if (source !== null) throw new Problem(409, `The machine "${name ?? macsOf(machine)[0]}" ${ownedBy(source)}.`);
}

export function requireEditable(machine: MachineRow, patch: MachinePatch): void {
  const edits = Object.entries<unknown>(patch).filter(([, value]) => value !== undefined);
  if (edits.some(([field]) => !ALWAYS_EDITABLE.includes(field))) requireUnowned(machine);
}
