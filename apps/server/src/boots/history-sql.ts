// Set-based statements: row by row, the embedded database would store about a thousand events a second.
import type { Transaction } from '@bootline/database';
import type { BootEvent, FoldedBoot, Selection } from '@bootline/timeline';
import { LEAST_JUMP_MS } from '@bootline/workers';
import { storableJson } from '../common/storable.ts';

export interface BootToSave extends FoldedBoot {
  id: string;
  machineId: string | null | undefined;
  nodeId: string;
  nodeName: string | undefined;
}

/** An older copy of an event, as a replayed spool brings, changes nothing. */
export async function saveEvents(db: Transaction, events: BootEvent[]): Promise<void> {
  await db.$executeRaw`
    INSERT INTO boot_events (id, boot_id, revision, at, last_at, count, detail)
    SELECT DISTINCT ON (id) id, "bootId", revision, to_timestamp(at / 1000), to_timestamp("lastAt" / 1000), count, detail
    FROM json_to_recordset(${storableJson(events)}::text::json)
      AS given(id text, "bootId" text, revision int, at numeric, "lastAt" numeric, count int, detail jsonb)
    ORDER BY id, revision DESC
    ON CONFLICT (id) DO UPDATE
      SET revision = excluded.revision, at = excluded.at, last_at = excluded.last_at, count = excluded.count,
        detail = excluded.detail
      WHERE excluded.revision > boot_events.revision`;
}

/**
 * One line shows that a system runs, so the rest of its log is left unread. So is the trace of a decision that refused
 * nothing, which is most of a boot's bytes.
 */
export async function eventsToFold(db: Transaction, bootIds: string[]): Promise<BootEvent[]> {
  return db.$queryRaw`
    SELECT DISTINCT ON (boot_id, kind) id, boot_id AS "bootId", revision, count,
      CASE WHEN detail #>> '{verdict,kind}' <> 'refusal' THEN detail || '{"trace":[]}' ELSE detail END AS detail,
      (extract(epoch FROM at) * 1000)::float8 AS at, (extract(epoch FROM last_at) * 1000)::float8 AS "lastAt"
    FROM boot_events, LATERAL (SELECT CASE WHEN detail->>'sender' = 'system' THEN '' ELSE id END AS kind) AS kinds
    WHERE boot_id = ANY(${bootIds})
    ORDER BY boot_id, kind, last_at DESC`;
}

export async function saveSelections(db: Transaction, selections: Selection[]): Promise<void> {
  // A choice that lies ahead was made before the clock went back, and so before any that does not.
  const horizon = new Date(Date.now() + LEAST_JUMP_MS);
  await db.$executeRaw`
    INSERT INTO selections (mac, model, bsdp_id, at)
    SELECT DISTINCT ON (mac) mac, model, "bsdpId", to_timestamp(at / 1000)
    FROM json_to_recordset(${storableJson(selections)}::text::json) AS given(mac text, model text, "bsdpId" bigint, at numeric)
    ORDER BY mac, given.at DESC
    ON CONFLICT (mac) DO UPDATE SET model = excluded.model, bsdp_id = excluded.bsdp_id, at = excluded.at
      WHERE (excluded.at <= ${horizon}, excluded.at) >= (selections.at <= ${horizon}, selections.at)`;
}

export async function saveBoots(db: Transaction, boots: BootToSave[]): Promise<void> {
  const rows = boots.map(
    ({
      id,
      machineId,
      nodeId,
      nodeName,
      client,
      assignment,
      installing,
      state,
      stage,
      cause,
      bytes,
      startedAt,
      servedAt,
      lastEventAt,
    }) => ({
      ...{ id, state, stage, bytes },
      mac: client.mac,
      model: client.model,
      vendor: client.vendor,
      serial: client.serial,
      uuid: client.uuid,
      firmware: client.firmware,
      address: client.address,
      test: client.test,
      machine_id: machineId,
      node_id: nodeId || null,
      node_name: nodeName,
      network_id: client.networkId,
      image_id: assignment?.imageId,
      installer: installing,
      settled: false,
      image_name: assignment?.imageName,
      image_version: assignment?.outside ? null : assignment?.imageVersion,
      cause_code: cause?.code,
      cause_message: cause?.message,
      cause_fix: cause?.fix,
      started_at: new Date(startedAt),
      served_at: servedAt && new Date(servedAt),
      last_event_at: new Date(lastEventAt),
    }),
  );
  await db.$executeRaw`
    INSERT INTO boots SELECT * FROM json_populate_recordset(NULL::boots, ${storableJson(rows)}::text::json)
    ON CONFLICT (id) DO UPDATE SET
      model = excluded.model, vendor = excluded.vendor, serial = excluded.serial, uuid = excluded.uuid,
      firmware = excluded.firmware, machine_id = excluded.machine_id, test = excluded.test, installer = excluded.installer,
      address = excluded.address, network_id = excluded.network_id, image_id = excluded.image_id,
      image_name = excluded.image_name, image_version = excluded.image_version, state = excluded.state,
      stage = excluded.stage, cause_code = excluded.cause_code, cause_message = excluded.cause_message,
      cause_fix = excluded.cause_fix, bytes = excluded.bytes, started_at = excluded.started_at,
      last_event_at = excluded.last_event_at, node_id = excluded.node_id,
      node_name = coalesce(excluded.node_name, boots.node_name),
      served_at = CASE WHEN excluded.served_at IS NOT NULL THEN least(boots.served_at, excluded.served_at) END`;
}

export async function markMachinesSeen(db: Transaction, bootIds: string[]): Promise<void> {
  await db.$executeRaw`
    UPDATE machines SET last_seen_at = seen.started_at, firmware = coalesce(nullif(seen.firmware, 'unknown'), machines.firmware),
      network_id = seen.network_id
    FROM (
      SELECT DISTINCT ON (machine_id) machine_id, started_at, firmware, network_id FROM boots
      WHERE id = ANY(${bootIds}) ORDER BY machine_id, started_at DESC
    ) AS seen
    WHERE machines.id = seen.machine_id AND (last_seen_at IS NULL OR last_seen_at <= seen.started_at)`;
}
