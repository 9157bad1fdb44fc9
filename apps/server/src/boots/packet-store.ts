import type { SpooledPacket } from '@bootline/capture';
import type { PrismaClient, Transaction } from '@bootline/database';
import { clock } from '@bootline/workers';
import { batchesOf } from '../common/in-turns.ts';
import { LastingFault } from '../common/log.ts';
import { DAY_MS } from '../common/time.ts';

/** Packets outweigh the rest of a boot's history, and are wanted only while somebody is still asking why. */
const KEEP_PACKETS_DAYS = 14;
/** Keeps each statement short, since on the embedded database everything else waits for it. */
const ROWS_PER_STATEMENT = 200;

/** Stores spooled packets, and makes room for them by deleting expired ones. Storing a line twice changes nothing. */
export function packetStore(prisma: PrismaClient): (packets: SpooledPacket[]) => Promise<void> {
  const fault = new LastingFault('Storing packets');
  return async (packets) => {
    try {
      for (const batch of batchesOf(packets, ROWS_PER_STATEMENT)) {
        // As a transaction, it gives way to the API's queries on the embedded database.
        await prisma.$transaction(async (db) => {
          await save(db, batch);
          await deleteExpired(db);
        });
      }
      fault.clear();
    } catch (error) {
      fault.note(error);
      throw error;
    }
  };
}

async function save(db: Transaction, lines: SpooledPacket[]): Promise<void> {
  // A worker's lines are in order, so a later one has the higher count.
  const packets = new Map<string, SpooledPacket>();
  for (const line of lines) packets.set(line.id, { ...packets.get(line.id), ...line });
  await db.$executeRaw`
    INSERT INTO boot_packets (boot_id, id, at, last_at, count, route, bytes)
    SELECT "bootId", id, to_timestamp(at / 1000), to_timestamp("lastAt" / 1000), count, route, decode(bytes, 'base64')
    FROM json_to_recordset(${JSON.stringify([...packets.values()])}::text::json)
      AS given("bootId" text, id text, at numeric, "lastAt" numeric, count bigint, route jsonb, bytes text)
    ON CONFLICT (boot_id, id) DO UPDATE SET last_at = excluded.last_at, count = excluded.count
      WHERE excluded.count > boot_packets.count`;
}

async function deleteExpired(db: Transaction): Promise<void> {
  await db.$executeRaw`
    DELETE FROM boot_packets WHERE ctid = ANY(ARRAY(
      SELECT ctid FROM boot_packets WHERE at < ${new Date(clock.surelyAgo(KEEP_PACKETS_DAYS * DAY_MS))}
      ORDER BY at LIMIT ${2 * ROWS_PER_STATEMENT}
    ))`;
}
