import type { Machine } from '@bootline/contract/client';
import { plural } from '../text/format.ts';

export function machineTitle(machine: Machine): string {
  return machine.name ?? machine.model ?? machine.macs[0] ?? 'Unnamed machine';
}

/** One machine by its title, and several by their number. */
export function machinesTitle(machines: Machine[]): string {
  const [only] = machines;
  return only && machines.length === 1 ? machineTitle(only) : plural(machines.length, 'machine');
}
