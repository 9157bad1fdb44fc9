// The ordinary checks, made against what every machine will be, so that two can swap their reservations.
import { optionFaults } from '@bootline/dhcp';
import type { Link } from '@bootline/workers';
import { inForceAt } from '../leases/lease-row.ts';
import { checkReservation } from '../leases/reservation-checks.ts';
import { alreadyBelongs, areToldApart, losesTrait, TELLING_TRAITS } from '../machines/clashes.ts';
import { checkRouters } from './apply-networks.ts';
import type { Path } from './faults.ts';
import { indexBy } from './pairing.ts';
import type { Run } from './report.ts';
import { readNetworks, type StoredMachine } from './stored.ts';

export interface MachineEdit {
  path: Path;
  before: StoredMachine | undefined;
  after: StoredMachine;
}

export const titleOf = ({ name, macs }: StoredMachine): string => name ?? macs[0] ?? '';

const gainsPort = ({ before, after }: MachineEdit): boolean => after.macs.some((mac) => !before?.macs.includes(mac));
const claimsAddress = (edit: MachineEdit): boolean => edit.after.address !== edit.before?.address || gainsPort(edit);
const blursIdentity = (edit: MachineEdit): boolean =>
  !edit.before || gainsPort(edit) || losesTrait(edit.before, edit.after);

export async function checkMachines(
  run: Run,
  { listed, kept }: { listed: MachineEdit[]; kept: StoredMachine[] },
  { links, adapters }: { links: Link[]; adapters: Set<string> },
): Promise<void> {
  const { faults, stored } = run;
  const { db } = run.change;
  const paths = new Map(listed.map(({ after, path }) => [after, path]));
  const nameOf = (machine: StoredMachine): string => {
    const path = paths.get(machine);
    return `the machine "${titleOf(machine)}"${path ? ` on line ${faults.lineOf(path)}` : ', which the file does not list'}`;
  };
  const all = [...kept, ...paths.keys()];
  const holders = indexBy(all, ({ address }) => [address ?? undefined]);
  const owners = indexBy(all, ({ macs }) => macs);
  const formerHolders = new Map(stored.machines.map(({ address, macs }) => [address, macs]));
  const networks = await readNetworks(db);
  const leases = new Map(
    (await db.lease.findMany({ where: inForceAt(new Date()) })).map((lease) => [lease.address, lease]),
  );

  // Of two entries that clash, only the later is at fault.
  const unchecked = new Set(listed.filter(claimsAddress).map(({ after }) => after));
  const unidentified = new Set(listed.filter(blursIdentity).map(({ after }) => after));
  const sharing = (
    machine: StoredMachine,
    test: (other: StoredMachine, mac: string) => boolean,
  ): [string, StoredMachine] | [] => {
    for (const mac of machine.macs) {
      const other = owners.get(mac)?.find((each) => each !== machine && test(each, mac));
      if (other) return [mac, other];
    }
    return [];
  };

  for (const { path, before, after } of listed) {
    for (const { field, message } of optionFaults(after.dhcp))
      faults.add([...path, 'dhcp', ...field.split('.')], message);

    if (unidentified.delete(after)) {
      // Through a shared adapter, a machine that reports its UUID or serial is recorded beside one that has not.
      const [mac, twin] = sharing(after, (other, through) => {
        if (unidentified.has(other) || areToldApart(other, after)) return false;
        return !adapters.has(through) || TELLING_TRAITS.every((trait) => !other[trait] === !after[trait]);
      });
      if (twin) faults.add([...path, 'macs'], alreadyBelongs(mac, nameOf(twin)));
    }

    const { address } = after;
    if (!unchecked.delete(after) || !address) continue;
    const holder = holders.get(address)?.find((other) => other !== after && !unchecked.has(other));
    const [mac, sharer] = sharing(after, (other) => other.address !== null && !unchecked.has(other));
    const lease = leases.get(address);
    // The machine that gives up this reservation may still be using it. The address server waits for that lease to end.
    const entitled = [...after.macs, ...(before?.macs ?? []), ...(formerHolders.get(address) ?? [])];
    faults.passes(path, () =>
      checkReservation(address, {
        ...{ links, networks, holder: holder && nameOf(holder) },
        sharer: sharer && { machine: nameOf(sharer), mac, address: sharer.address },
        lease: lease && !entitled.includes(lease.mac) ? lease : undefined,
      }),
    );
  }
  checkRouters(run, (address) => holders.get(address)?.map(nameOf)[0]);
}
