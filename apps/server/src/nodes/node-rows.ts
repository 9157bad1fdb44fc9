import type { NodeHealth, ServerNode } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import type { LinkSubnet } from '../networks/link-networks.ts';
import { IS_ALIVE } from './liveness.ts';

export const LAGGING_AFTER_SECONDS = 5;

/** The `report` column. */
export type Report = Pick<
  ServerNode,
  'workersOnly' | 'version' | 'clockOffsetMilliseconds' | 'interfaces' | 'workers' | 'libraries'
>;

interface Row extends Pick<ServerNode, 'id' | 'name' | 'revision' | 'jobs'> {
  startedAt: Date;
  lastSeenAt: Date;
  report: Partial<Report>;
  stopped: boolean;
  alive: boolean;
  lagging: boolean;
}

const UNREPORTED: Report = {
  workersOnly: false,
  version: '',
  clockOffsetMilliseconds: 0,
  interfaces: [],
  workers: [],
  libraries: [],
};

/** By id. A node lags if, when it last reported, it had left a change unread for too long. */
export async function readNodes(db: Transaction, selfId: string): Promise<ServerNode[]> {
  const rows = await db.$queryRaw<Row[]>`
    SELECT id, name, revision, report, stopped, started_at AS "startedAt", last_seen_at AS "lastSeenAt",
      ${IS_ALIVE} AS alive, ARRAY(SELECT name FROM jobs WHERE node_id = nodes.id ORDER BY name) AS jobs,
      EXISTS (
        SELECT FROM revisions WHERE revisions.revision > nodes.revision
          AND at < last_seen_at - ${LAGGING_AFTER_SECONDS}::int * interval '1 second') AS lagging
    FROM nodes ORDER BY id COLLATE "C"`;
  return rows.map((row) => {
    const { id, name, revision } = row;
    const report = { ...UNREPORTED, ...row.report };
    return {
      ...{ id, name, revision, ...report },
      health: healthOf({ ...row, alive: row.alive || id === selfId }, report),
      self: id === selfId,
      jobs: row.alive ? row.jobs : [],
      startedAt: row.startedAt.toISOString(),
      lastSeenAt: row.lastSeenAt.toISOString(),
    };
  });
}

function healthOf({ stopped, alive, lagging }: Row, { workers }: Report): NodeHealth {
  if (!alive) return stopped ? 'stopped' : 'silent';
  if (lagging) return 'lagging';
  return workers.length > 0 && workers.every(({ state }) => state === 'running') ? 'ok' : 'degraded';
}

export const isGone = ({ health }: ServerNode): boolean => health === 'silent' || health === 'stopped';

/** The subnets that the other nodes have an interface in. */
export async function subnetsOfSiblings(db: Transaction, selfId: string): Promise<(LinkSubnet & { node: string })[]> {
  const rows = await db.node.findMany({ where: { id: { not: selfId } }, orderBy: { name: 'asc' } });
  return rows.flatMap(({ name: node, report }) =>
    ((report as Partial<Report>).interfaces ?? []).map(({ name, address, cidr }) => ({ name, address, cidr, node })),
  );
}
