import { inTurns } from '../common/in-turns.ts';
import { Faults } from '../configuration/faults.ts';
import { pairMachines } from '../configuration/pair-machines.ts';
import { areToldApart } from '../machines/clashes.ts';
import { type FileEntry, traitsOf } from './file-entries.ts';
import type { MachineState } from './machine-state.ts';
import type { Surroundings } from './plan-machines.ts';

/** Which stored machine each entry means. `unsure` holds those that could mean any of several. */
export async function pairEntries(
  entries: FileEntry[],
  { machines, adapters }: Surroundings,
  owners: Map<string, MachineState[]>,
): Promise<{ rows: Map<FileEntry, MachineState>; unsure: Set<FileEntry> }> {
  const rows = new Map<FileEntry, MachineState>();
  const claimed = new Set<MachineState>();
  const hardware = new Set(machines.flatMap(({ uuid, serial }) => [uuid, serial].filter(Boolean)));
  const doubtful: FileEntry[] = [];
  // Nearly every entry is plainly new or plainly one machine. The full search would hold the event loop for seconds.
  await inTurns(entries, (item) => {
    const { macs, uuid, serial } = item.entry;
    const [row, rival] = new Set(macs.flatMap((mac) => owners.get(mac) ?? []));
    if (!row && !hardware.has(uuid ?? '') && !hardware.has(serial ?? '')) return;
    const plain = row && !rival && !claimed.has(row) && !macs.some((mac) => adapters.has(mac));
    if (!plain || areToldApart(row, traitsOf(item.entry))) return void doubtful.push(item);
    rows.set(item, row);
    claimed.add(row);
  });

  const unsure = new Set<FileEntry>();
  if (doubtful.length === 0) return { rows, unsure };
  const free = new Map(machines.filter((row) => !claimed.has(row)).map((row) => [row.id, row]));
  const listed = doubtful.map((item, index) => ({ item, entry: item.entry, path: [index] }));
  const faults = new Faults();
  const pairing = pairMachines(listed, [...free.values()], { faults, adapters });
  for (const each of listed) {
    const row = free.get(pairing.rowOf(each)?.id ?? '');
    if (row) rows.set(each.item, row);
    if (faults.has([...each.path, 'macs'])) unsure.add(each.item);
  }
  return { rows, unsure };
}
