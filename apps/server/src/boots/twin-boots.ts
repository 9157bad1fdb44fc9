// Each node that hears a machine mints an id for its boot. The first to be stored is the boot's, and the rest are aliases.
import type { Transaction } from '@bootline/database';
import { type BootEvent, isRequest, nodeOf, TWIN_WINDOW_MS } from '@bootline/timeline';
import { startOfBoot } from '@bootline/workers';
import { lockInstallation } from '../changes/installation-lock.ts';
import { storableJson } from '../common/storable.ts';

/** Gives the events under the ids that their boots are stored by. */
export async function underStoredIds(db: Transaction, events: BootEvent[]): Promise<BootEvent[]> {
  await lockInstallation(db);
  await pairNewBoots(db, events);
  const ids = [...new Set(events.map(({ bootId }) => bootId))];
  const aliases = new Map(
    (await db.bootAlias.findMany({ where: { id: { in: ids } } })).map((row) => [row.id, row.bootId]),
  );
  return events.map((event) => ({ ...event, bootId: aliases.get(event.bootId) ?? event.bootId }));
}

async function pairNewBoots(db: Transaction, events: BootEvent[]): Promise<void> {
  const begun = new Map<string, object>();
  for (const event of events) {
    const { bootId: id, detail } = event;
    // The decision may reach the database before the request that it was for.
    if (!('client' in detail) || !(isRequest(event) || detail.type === 'decision')) continue;
    begun.set(id, { id, mac: detail.client.mac, node: nodeOf(event), at: startOfBoot(id) });
  }
  if (begun.size === 0) return;
  // A node never has two parts in one boot: if it began another, the machine started again.
  await db.$executeRaw`
    WITH pairs AS (
      SELECT DISTINCT ON (twin.id, begun.node) begun.id, twin.id AS boot_id, begun.node
      FROM json_to_recordset(${storableJson([...begun.values()])}::text::json) AS begun(id text, mac text, node text, at float8),
      LATERAL (
        SELECT id, abs(extract(epoch FROM started_at) * 1000 - begun.at) AS apart FROM boots
        WHERE mac = begun.mac AND started_at BETWEEN to_timestamp((begun.at - ${TWIN_WINDOW_MS}::int) / 1000)
            AND to_timestamp((begun.at + ${TWIN_WINDOW_MS}::int) / 1000)
          AND NOT EXISTS (SELECT FROM boot_events WHERE boot_id = boots.id AND starts_with(id, begun.node || '-dhcp-'))
        ORDER BY apart LIMIT 1) AS twin
      WHERE NOT EXISTS (SELECT FROM boots WHERE id = begun.id) AND NOT EXISTS (SELECT FROM boot_aliases WHERE id = begun.id)
      ORDER BY twin.id, begun.node, twin.apart
    ), added AS (INSERT INTO boot_aliases (id, boot_id, node_id) SELECT * FROM pairs)
    UPDATE boot_events SET boot_id = pairs.boot_id FROM pairs WHERE boot_events.boot_id = pairs.id`;
}

/** Every id that a node knew this boot by. */
export async function idsOfBoot(db: Transaction, bootId: string): Promise<string[]> {
  return [bootId, ...(await db.bootAlias.findMany({ where: { bootId } })).map(({ id }) => id)];
}
