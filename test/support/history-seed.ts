import type { PrismaClient } from '@bootline/database';

/** As long as a real id, since that decides the size of the indexes. */
export const seededId = (kind: 'machine' | 'image' | 'network', number: number) => `${kind}-${number}`.padEnd(36, '_');

const sqlId = (kind: string, number: string) => `rpad('${kind}-' || ${number}, 36, '_')`;
/** From 0 to 1, and the same on every run. */
const chance = (of: string, salt: number) => `((hashint4extended(${of}, ${salt}) & 1048575) / 1048576.0::float8)`;

const BOOTS_PER_STATEMENT = 50_000;
const BUSY_SHARE = 0.05;

/**
 * Boots over 89 days, a twentieth of them in the last one, on 60 models, 12 networks and 30 images.
 * Low numbers are common and high ones rare. As in a real fleet, the columns are not independent: even models are Macs,
 * with networks and images of their own (the even ones), and images 0 and 1 were retired a month ago.
 */
export async function seedHistory(prisma: PrismaClient, boots: number, machines: number) {
  await prisma.$executeRawUnsafe(`
    INSERT INTO networks (id, name, cidr, mode)
    SELECT ${sqlId('network', 'n')}, 'lab-' || n, '10.' || n || '.0.0/16', 'off' FROM generate_series(0, 11) AS n`);
  await prisma.$executeRawUnsafe(`
    INSERT INTO machines (id, name, model, network_id)
    SELECT ${sqlId('machine', 'n')}, 'Desk-' || n, CASE model % 2 WHEN 0 THEN 'iMac' || model || ',1' ELSE 'OptiPlex ' || model END,
      ${sqlId('network', `(floor(6 * ${chance('n', 2)} ^ 2)::int * 2 + model % 2)`)}
    FROM generate_series(0, ${machines - 1}) AS n, LATERAL (SELECT floor(60 * ${chance('n', 1)} ^ 3)::int) AS drawn(model)`);
  await prisma.$executeRawUnsafe('ANALYZE machines');

  // Building them afterwards is several times quicker.
  const indexes = await prisma.$queryRaw<{ name: string; definition: string }[]>`
    SELECT indexname::text AS name, indexdef AS definition FROM pg_indexes WHERE tablename = 'boots' AND indexname <> 'boots_pkey'`;
  await prisma.$executeRawUnsafe(`DROP INDEX ${indexes.map(({ name }) => name).join()}`);

  const [now, quiet] = [Date.now(), boots * (1 - BUSY_SHARE)];
  for (let first = 0; first < boots; first += BOOTS_PER_STATEMENT) {
    await prisma.$executeRawUnsafe(`
      INSERT INTO boots (id, mac, model, firmware, address, machine_id, network_id, image_id, image_name, image_version,
        state, stage, cause_code, cause_message, cause_fix, test, bytes, started_at, last_event_at, served_at)
      SELECT lpad(n::text, 16, '0'), '02:00:' || regexp_replace(lpad(to_hex(machine), 8, '0'), '(..)(?!$)', '\\1:', 'g'),
        model, CASE pc WHEN 0 THEN 'mac' ELSE 'uefi-x64' END, '10.0.' || machine / 250 || '.' || machine % 250 + 1,
        machines.id, network_id, ${sqlId('image', 'image')}, CASE WHEN image < 2 THEN 'Retired ' ELSE 'Release ' END || image, 1,
        state, 'kernel', cause, 'The machine met ' || cause || repeat(' and went quiet', 8), 'Mend ' || cause || repeat(' and try again', 8),
        false, 80000000, at, at + took, CASE WHEN cause IS NULL THEN at + took END
      FROM (
        SELECT n, floor(${machines} * ${chance('n', 3)} ^ 1.5)::int AS machine, ${chance('n', 4)} AS luck,
          CASE WHEN n < ${quiet} THEN 89 - 88.0::float8 * n / ${quiet} ELSE 0.99 - 0.98::float8 * (n - ${quiet}) / ${boots - quiet} END AS age
        FROM generate_series(${first}, ${Math.min(boots, first + BOOTS_PER_STATEMENT) - 1}) AS n
      ) AS drawn
      JOIN machines ON machines.id = ${sqlId('machine', 'machine')},
      LATERAL (SELECT
        date_trunc('second', to_timestamp(${now / 1000} - age * 86400)) AS at,
        (model LIKE 'Opti%')::int AS pc,
        make_interval(secs => 10 + machine % 7 * 5 + length(model) * 3 + floor(20 * ${chance('n', 5)})) AS took,
        CASE WHEN luck < 0.6 THEN 'served' WHEN luck < 0.88 THEN 'booted' WHEN luck < 0.96 THEN 'stalled' ELSE 'refused' END AS state,
        CASE WHEN luck < 0.88 THEN NULL WHEN luck < 0.93 THEN 'tftp-no-ack' WHEN luck < 0.9599 THEN 'transfer-stalled'
          WHEN luck < 0.96 THEN 'boot-loop' WHEN luck < 0.995 THEN 'not-entitled' ELSE 'pool-exhausted' END AS cause
      OFFSET 0) AS outcome,
      LATERAL (SELECT CASE WHEN state <> 'refused'
        THEN (floor(14 * ${chance('n', 6)} ^ 3)::int + (age < 30)::int) * 2 + pc END AS image OFFSET 0) AS given
      ORDER BY n`);
  }
  for (const { definition } of indexes) await prisma.$executeRawUnsafe(definition);
}
