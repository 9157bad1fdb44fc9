import type { NewMachine } from '@bootline/contract';
import type { Prisma, Transaction } from '@bootline/database';
import type { Link } from '@bootline/workers';
import type { Change } from '../changes/changes.service.ts';
import { type FieldError, invalidFields, Problem } from '../http/problem.ts';
import { inForceAt } from '../leases/lease-row.ts';
import { checkReservation, nameOf } from '../leases/reservation-checks.ts';
import { toPolicyNetwork } from '../networks/network-row.ts';
import { type ArmingColumns, armingColumns } from './arming.ts';
import { alreadyBelongs, areToldApart, type Traits } from './clashes.ts';
import { insertMachines, type MachineInsert } from './insert-machines.ts';
import { type MachineRow, macsOf, toAudited, WITH_MACS } from './machine-row.ts';

type ToColumns = (fields: Omit<NewMachine, 'macs'>) => Promise<Prisma.MachineCreateManyInput>;

/** A stored machine or an earlier item, with the words that name it in a message. */
interface Rival extends Traits {
  label: string;
  macs: string[];
  address: string | null;
}

/** Checks every item before it writes any. The number of statements does not grow with theirs. */
export async function createInBulk(
  { db, record }: Change,
  items: NewMachine[],
  links: Link[],
  toColumns: ToColumns,
): Promise<MachineRow[]> {
  const admit = await gateFor(db, items, links);
  const armings = new Map<string, Promise<ArmingColumns>>();
  const inserts: MachineInsert[] = [];
  const faults: FieldError[] = [];
  let status = 409;
  for (const [index, item] of items.entries()) {
    const { macs, bootOnce, bootOnceExpiresAt, ...fields } = item;
    const key = JSON.stringify([bootOnce, bootOnceExpiresAt]);
    try {
      admit(item, `items.${index}`);
      if (!armings.has(key)) armings.set(key, armingColumns(db, [], { bootOnce, bootOnceExpiresAt }));
      inserts.push({ ...(await armings.get(key)), ...(await toColumns(fields)), macs });
    } catch (error) {
      if (!(error instanceof Problem && error.errors)) throw error;
      status = Math.min(status, error.status);
      faults.push(...error.errors.map(({ field, message }) => ({ field: `items.${index}.${field}`, message })));
    }
  }
  if (faults.length > 0) {
    const { message, errors } = invalidFields(faults);
    throw new Problem(status, `${message} No machine was added.`, errors);
  }
  const rows = await insertMachines(db, inserts);
  for (const row of rows) record('machines', null, toAudited(row));
  return rows;
}

/** Gives a function that refuses an item as `POST /machines` would, had those before it been added. */
async function gateFor(
  db: Transaction,
  items: NewMachine[],
  links: Link[],
): Promise<(item: NewMachine, label: string) => void> {
  const addresses = items.flatMap(({ address }) => address ?? []);
  // One array, since a statement takes fewer parameters than the items can have MAC addresses.
  const near = await db.$queryRaw<{ id: string }[]>`
    SELECT machine_id AS id FROM machine_macs WHERE mac = ANY(${items.flatMap(({ macs }) => macs)}::text[])
    UNION SELECT id FROM machines WHERE address = ANY(${addresses}::text[])`;
  const stored = await db.machine.findMany({ where: { id: { in: near.map(({ id }) => id) } }, include: WITH_MACS });
  const networks = (await db.network.findMany()).map(toPolicyNetwork);
  const leases = await db.lease.findMany({ where: { address: { in: addresses }, ...inForceAt(new Date()) } });

  const byMac = new Map<string, Rival[]>();
  const byAddress = new Map<string | null, Rival>();
  const note = (rival: Rival): void => {
    byAddress.set(rival.address, rival);
    for (const mac of rival.macs) byMac.set(mac, [...(byMac.get(mac) ?? []), rival]);
  };
  for (const row of stored) note({ ...row, label: nameOf(row), macs: macsOf(row) });

  return ({ macs, address = null, model = null, uuid = null, serial = null }, label) => {
    const self = { label, macs, address, model, uuid, serial };
    const sharers = [...new Set(macs.flatMap((mac) => byMac.get(mac) ?? []))];
    const sharedWith = (rival: Rival): string | undefined => macs.find((mac) => rival.macs.includes(mac));
    const twin = sharers.find((rival) => !areToldApart(rival, self));
    if (twin) {
      const message = alreadyBelongs(sharedWith(twin), twin.label);
      throw new Problem(409, message, [{ field: 'macs', message }]);
    }
    if (address) {
      const sharer = sharers.find((rival) => rival.address);
      checkReservation(address, {
        links,
        networks,
        holder: byAddress.get(address)?.label,
        sharer: sharer && { machine: sharer.label, mac: sharedWith(sharer), address: sharer.address },
        lease: leases.find((lease) => lease.address === address && !macs.includes(lease.mac)),
      });
    }
    note(self);
  };
}
