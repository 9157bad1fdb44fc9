import type { Machine } from '@bootline/contract';
import { Prisma, type Transaction } from '@bootline/database';
import { Problem } from '../http/problem.ts';
import { nameOf } from '../leases/reservation-checks.ts';
import { type MachineRow, macsOf, owningAny, toMachine, WITH_MACS } from './machine-row.ts';

const MOST_SHOWN = 10;

type Clash = Machine['clashes'][number];
type Holder = Clash['machines'][number] & Omit<Clash, 'machines'>;

/** Gives the API's view of any of `rows`, from one query however many they are. */
export async function presenterOf(db: Transaction, rows: MachineRow[]): Promise<(row: MachineRow) => Machine> {
  const holders = new Map<string, Holder[]>();
  for (const holder of await readHolders(db, rows)) {
    holders.set(holder.value, [...(holders.get(holder.value) ?? []), holder]);
  }
  const clashOver = (value: string | null, row: MachineRow): Clash[] => {
    const others = holders.get(value ?? '')?.filter(({ id }) => id !== row.id) ?? [];
    const [first] = others;
    if (!first) return [];
    const machines = others.slice(0, MOST_SHOWN).map(({ id, name, model }) => ({ id, name, model }));
    return [{ kind: first.kind, value: first.value, sharedAdapter: first.sharedAdapter, machines }];
  };
  return (row) => ({
    ...toMachine(row),
    clashes: [...macsOf(row), row.uuid].flatMap((value) => clashOver(value, row)),
  });
}

export async function present(db: Transaction, row: MachineRow): Promise<Machine> {
  return (await presenterOf(db, [row]))(row);
}

/** A whole batch of boards can carry one UUID, so only the newest holders of each value are read. */
function readHolders(db: Transaction, rows: MachineRow[]): Promise<Holder[]> {
  const macs = rows.flatMap(macsOf);
  const uuids = rows.flatMap(({ uuid }) => uuid ?? []);
  return db.$queryRaw<Holder[]>`
    SELECT kind, value, m.id, m.name, m.model, EXISTS (SELECT FROM shared_adapters a WHERE a.id = value) AS "sharedAdapter"
    FROM (
      SELECT *, row_number() OVER (PARTITION BY value ORDER BY id DESC) AS place, count(*) OVER (PARTITION BY value) AS holders
      FROM (
        SELECT 'mac' AS kind, mac AS value, machine_id AS id FROM machine_macs WHERE mac = ANY(${macs}::text[])
        UNION ALL
        SELECT 'uuid', uuid, id FROM machines WHERE uuid = ANY(${uuids}::text[])
      ) held
    ) ranked JOIN machines m ON m.id = ranked.id
    WHERE holders > 1 AND place <= ${MOST_SHOWN + 1}::int
    ORDER BY place`;
}

/** Holds for a machine `m` with a clash that nobody has explained by marking a shared adapter. */
export const CLASHING = Prisma.sql`m.id IN (
  SELECT machine_id FROM machine_macs WHERE mac IN (
    SELECT mac FROM machine_macs GROUP BY mac HAVING count(*) > 1 EXCEPT SELECT id FROM shared_adapters
  )
  UNION
  SELECT id FROM machines WHERE uuid IN (SELECT uuid FROM machines GROUP BY uuid HAVING count(*) > 1)
)`;

export const TELLING_TRAITS = ['model', 'uuid', 'serial'] as const;

const differ = (a: string | null, b: string | null): boolean => !!a && !!b && a.toLowerCase() !== b.toLowerCase();

export type Traits = Pick<MachineRow, (typeof TELLING_TRAITS)[number]>;

export const areToldApart = (a: Traits, b: Traits): boolean =>
  TELLING_TRAITS.some((trait) => differ(a[trait], b[trait]));

/** Filling in a blank can only tell machines further apart. */
export const losesTrait = (before: Traits, after: Traits): boolean =>
  TELLING_TRAITS.some((trait) => before[trait] !== null && before[trait] !== after[trait]);

export const alreadyBelongs = (mac: string | undefined, owner: string): string =>
  `${mac} already belongs to ${owner}. ` +
  'Edit that one, or merge the two; or, if two machines share an adapter, give each its own model, UUID or serial';

/** Machines may share an adapter, but only if a request shows which of them is asking. */
export async function requireDistinguishable(db: Transaction, machine: MachineRow): Promise<void> {
  const macs = macsOf(machine);
  const others = await db.machine.findMany({
    where: { id: { not: machine.id }, ...owningAny(macs) },
    include: WITH_MACS,
  });
  const twin = others.find((other) => !areToldApart(other, machine));
  if (!twin) return;
  const shared = macsOf(twin).find((mac) => macs.includes(mac));
  throw new Problem(409, `${alreadyBelongs(shared, nameOf(twin))}.`);
}
