import type { MachineEntry } from '@bootline/contract';
import { areToldApart, TELLING_TRAITS } from '../machines/clashes.ts';
import { UNKNOWN_TRAITS } from './entries.ts';
import type { Faults } from './faults.ts';
import { Pairing } from './pairing.ts';
import type { Listed } from './read-file.ts';
import type { StoredMachine } from './stored.ts';

/** Neither a name nor a shared adapter alone says which machine is meant: an armed boot-once must not pass to another computer. */
export function pairMachines(
  listed: Listed<MachineEntry>[],
  machines: StoredMachine[],
  { faults, adapters }: { faults: Faults; adapters: Set<string> },
): Pairing<MachineEntry, StoredMachine> {
  const identity = (machine: MachineEntry): string[] => [
    JSON.stringify([machine.macs.toSorted(), ...TELLING_TRAITS.map((trait) => machine[trait] ?? null)]),
  ];
  const macs = (machine: MachineEntry): string[] => machine.macs;
  const ownMacs = (machine: MachineEntry): string[] => machine.macs.filter((mac) => !adapters.has(mac));
  const namedHardware = ({ name, uuid, serial }: MachineEntry): string[] =>
    [uuid, serial].flatMap((trait) => (name && trait ? JSON.stringify([name, trait]) : []));
  const shareMoreThanAnAdapter = (row: StoredMachine, entry: MachineEntry): boolean =>
    ownMacs(entry).some((mac) => row.macs.includes(mac)) ||
    (['name', 'uuid', 'serial'] as const).some((field) => row[field] && entry[field] === row[field]);
  const possible = (rows: StoredMachine[], { entry }: Listed<MachineEntry>): StoredMachine[] =>
    rows.filter((row) => !areToldApart(row, { ...UNKNOWN_TRAITS, ...entry }));
  const alike = (rows: StoredMachine[], item: Listed<MachineEntry>): StoredMachine[] =>
    possible(rows, item).filter((row) => shareMoreThanAnAdapter(row, item.entry));
  const namesakes = (rows: StoredMachine[], { entry }: Listed<MachineEntry>): StoredMachine[] =>
    rows.filter(({ name }) => name === (entry.name ?? null));

  return new Pairing(listed, machines)
    .by(identity, identity, (rows, item) => namesakes(rows, item)[0] ?? rows[0])
    .by(macs, macs, (rows, item) => only(namesakes(alike(rows, item), item)))
    .by(macs, macs, (rows, item) => only(alike(rows, item)))
    .by(macs, macs, (rows, item) => {
      const [first, second] = possible(rows, item);
      const message =
        'could be any of several machines on the server; give its model, UUID or serial, or merge them first';
      if (second) faults.add([...item.path, 'macs'], message);
      return second && first;
    })
    .by(namedHardware, namedHardware, only)
    .by(ownMacs, ownMacs, only);
}

const only = <Row>(rows: Row[]): Row | undefined => (rows.length === 1 ? rows[0] : undefined);
