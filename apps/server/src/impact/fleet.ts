import { Prisma, type Transaction } from '@bootline/database';
import type { Traits } from '../explain/machine-facts.ts';

export interface FleetMachine extends Required<Traits> {
  id: string;
  name: string | null;
  macs: string[];
}

/** Small enough that neither this process nor the embedded database is held for long. */
const PAGE_SIZE = 2500;

type Text = string | null;
type Row = [id: string, name: Text, model: Text, vendor: Text, serial: Text, uuid: Text, firmware: Text, network: Text];

/** Every machine, a page at a time. The database reads the next page while the caller works on this one. */
export async function* readFleet(db: Transaction): AsyncGenerator<FleetMachine[]> {
  const pageAfter = (id: string): Promise<FleetMachine[]> => {
    const page = read(
      db,
      Prisma.sql`id > ${id} ORDER BY id LIMIT ${PAGE_SIZE}`,
      (ids) => Prisma.sql`> ${id} AND machine_id <= ${ids.at(-1)}`,
    );
    // It may fail before it is awaited.
    page.catch(() => undefined);
    return page;
  };
  let next = pageAfter('');
  for (;;) {
    const page = await next;
    const last = page.at(-1);
    if (!last) return;
    next = pageAfter(last.id);
    yield page;
  }
}

export async function readMachines(db: Transaction, ids: string[]): Promise<FleetMachine[]> {
  return ids.length === 0 ? [] : read(db, Prisma.sql`id = ANY(${ids})`, () => Prisma.sql`= ANY(${ids})`);
}

async function read(
  db: Transaction,
  which: Prisma.Sql,
  ownerTest: (ids: string[]) => Prisma.Sql,
): Promise<FleetMachine[]> {
  const rows = await asJson<Row>(
    db,
    Prisma.sql`json_build_array(id, name, model, vendor, serial, uuid, firmware, network_id)`,
    Prisma.sql`(SELECT * FROM machines WHERE ${which}) chosen`,
  );
  if (rows.length === 0) return [];
  const machines = new Map<string, FleetMachine>();
  for (const [id, name, model, vendor, serial, uuid, firmware, networkId] of rows)
    machines.set(id, { id, name, model, vendor, serial, uuid, firmware, networkId, macs: [] });
  const ports = await asJson<[string, string]>(
    db,
    Prisma.sql`json_build_array(machine_id, mac)`,
    Prisma.sql`machine_macs WHERE machine_id ${ownerTest([...machines.keys()])}`,
  );
  for (const [id, mac] of ports) machines.get(id)?.macs.push(mac);
  for (const { macs } of machines.values()) macs.sort();
  return [...machines.values()];
}

/** One text for all the rows costs far less than Prisma's decoding of each. */
async function asJson<Item>(db: Transaction, item: Prisma.Sql, source: Prisma.Sql): Promise<Item[]> {
  const [row] = await db.$queryRaw<{ items: Text }[]>`SELECT json_agg(${item})::text AS items FROM ${source}`;
  return JSON.parse(row?.items ?? '[]') as Item[];
}
