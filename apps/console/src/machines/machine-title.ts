import type { Machine } from '@bootline/contract/client';

export function machineTitle(machine: Machine): string {
  return machine.name ?? machine.model ?? machine.macs[0] ?? 'Unnamed machine';
}
