// What the database remembers of each network. Every query serves all the networks that are asked about.
import type { PrismaClient } from '@bootline/database';
import { cidrContains, formatIpv4, parseIpv4 } from '@bootline/dhcp';
import type { PolicyNetwork } from '@bootline/policy';
import { type ServerKind, subnetOf } from '@bootline/workers';
import { recentSince } from '../networks/network-warnings.ts';
import type { Heard } from './network-checks.ts';

/** Keeps the report quick however long the history is. */
const BOOTS_READ_PER_NETWORK = 1000;

/** A machine that began to ask after `settledBy` may be about to get its address. */
export async function readHeard(prisma: PrismaClient, ids: string[], settledBy: Date): Promise<Map<string, Heard>> {
  const since = recentSince(new Date());
  const servers = await prisma.otherServer.findMany({
    where: { networkId: { in: ids }, lastHeardAt: { gt: since } },
    orderBy: { address: 'asc' },
  });
  const groups = await prisma.$queryRaw<{ id: string; firmware: string; machines: number; unaddressed: number }[]>`
    SELECT id, firmware, count(*)::int AS machines, count(*) FILTER (WHERE unaddressed)::int AS unaddressed FROM (
      SELECT n.id, b.firmware, bool_and(b.address IS NULL) AND min(b.started_at) < ${settledBy} AS unaddressed
      FROM unnest(${ids}::text[]) AS n (id), LATERAL (
        SELECT mac, firmware, address, started_at FROM boots
        WHERE network_id = n.id AND started_at > ${since} AND NOT test
        ORDER BY started_at DESC LIMIT ${BOOTS_READ_PER_NETWORK}) b
      GROUP BY n.id, b.firmware, b.mac COLLATE "C") machines
    GROUP BY id, firmware`;

  const heard = new Map(ids.map((id): [string, Heard] => [id, { servers: [], firmware: new Map(), unaddressed: 0 }]));
  for (const { networkId, kind, address } of servers)
    heard.get(networkId)?.servers.push({ kind: kind as ServerKind, address });
  for (const { id, firmware, machines, unaddressed } of groups) {
    const here = heard.get(id);
    here?.firmware.set(firmware, machines);
    if (here) here.unaddressed += unaddressed;
  }
  return heard;
}

export async function readEverHeard(prisma: PrismaClient, ids: string[]): Promise<Set<string>> {
  // For an EXISTS, the planner would read every boot into a hash table.
  const rows = await prisma.$queryRaw<{ id: string }[]>`
    SELECT id FROM unnest(${ids}::text[]) AS n (id)
    WHERE EXISTS (SELECT FROM leases WHERE network_id = n.id) OR EXISTS (SELECT FROM other_servers WHERE network_id = n.id)
      OR (SELECT max(started_at) FROM boots WHERE network_id = n.id) IS NOT NULL`;
  return new Set(rows.map(({ id }) => id));
}

/** An address is taken if it is leased, set aside, reserved, or one that the pool skips. */
export async function readPoolUse(
  prisma: PrismaClient,
  networks: PolicyNetwork[],
  ownAddresses: string[],
): Promise<Map<string, { size: number; taken: number }>> {
  const pools = networks.flatMap((network) =>
    network.mode === 'pool' && network.pool ? [{ network, ...network.pool }] : [],
  );
  if (pools.length === 0) return new Map();
  const skipped = pools.flatMap(({ network }) => {
    const { forbidden, avoided } = subnetOf(network, ownAddresses);
    return [...forbidden, ...avoided, ...endsOf(network.cidr)].filter((address) => cidrContains(network.cidr, address));
  });
  const rows = await prisma.$queryRaw<{ id: string; taken: number }[]>`
    WITH kept AS MATERIALIZED (
      SELECT address::inet FROM machines WHERE address IS NOT NULL UNION SELECT unnest(${skipped}::text[])::inet)
    SELECT id, (SELECT count(*)::int FROM (
        SELECT address FROM kept UNION SELECT address::inet FROM leases
        WHERE network_id = n.id AND state IN ('active', 'declined') AND (expires_at IS NULL OR expires_at > ${new Date()})
      ) used WHERE address BETWEEN pool_first::inet AND pool_last::inet) AS taken
    FROM networks n WHERE id = ANY(${pools.map(({ network }) => network.id)}::text[])`;
  const taken = new Map(rows.map((row) => [row.id, row.taken]));
  return new Map(
    pools.map(({ network: { id }, first, last }) => [
      id,
      { size: numberOf(last) - numberOf(first) + 1, taken: taken.get(id) ?? 0 },
    ]),
  );
}

const numberOf = (address: string): number => parseIpv4(address) ?? 0;

function endsOf(cidr: string): string[] {
  const [base = '', prefixLength] = cidr.split('/');
  return [base, formatIpv4(numberOf(base) + 2 ** (32 - Number(prefixLength)) - 1)];
}
