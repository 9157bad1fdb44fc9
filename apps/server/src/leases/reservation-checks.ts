import type { Machine } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { parseCidr } from '@bootline/dhcp';
import { hostsOf, inRange } from '@bootline/dhcp/internal';
import type { PolicyNetwork } from '@bootline/policy';
import type { Link } from '@bootline/workers';
import { invalidFields, Problem } from '../http/problem.ts';
import { macsOf, owningAny, WITH_MACS } from '../machines/machine-row.ts';
import { isUnicast } from '../networks/network-checks.ts';
import { toPolicyNetwork } from '../networks/network-row.ts';
import { inForceAt } from './lease-row.ts';

export const nameOf = ({ id, name }: Pick<Machine, 'id' | 'name'>): string =>
  `the machine ${name ? `"${name}" ` : ''}with the id ${id}`;

/** Whatever can stand in the way of one reservation. Machines are given as a message should name them. */
export interface Obstacles {
  links: Link[];
  networks: PolicyNetwork[];
  /** Another machine with that address. */
  holder: string | undefined;
  /** Another machine with a reservation, and the MAC address that the two share. */
  sharer: { machine: string; mac: string | undefined; address: string | null } | undefined;
  /** In force, and somebody else's. */
  lease: { mac: string; expiresAt: Date | null } | null | undefined;
}

/** An address in no known network is accepted: its network may be added later. */
export function checkReservation(address: string, { links, networks, holder, sharer, lease }: Obstacles): void {
  const unfit = whyUnfit(address, networks, links);
  if (unfit) throw invalidFields([{ field: 'address', message: `${address} is ${unfit}` }]);
  if (holder) throw taken(`${address} is already reserved for ${holder}. Choose another address`);
  if (sharer) {
    throw taken(
      `${sharer.mac} already has the reservation ${sharer.address}, through ${sharer.machine}. A MAC address can have only one`,
    );
  }
  if (lease) {
    const until = lease.expiresAt ? `until ${lease.expiresAt.toISOString()}` : 'with no end';
    throw taken(
      `${address} is leased to ${lease.mac} ${until}. Choose another address, or free the lease once that client is gone`,
    );
  }
}

/** `id` is undefined for a new machine. */
export async function requireReservable(
  db: Transaction,
  { id, macs, formerMacs = [], address }: { id?: string; macs: string[]; formerMacs?: string[]; address: string },
  links: Link[],
): Promise<void> {
  const others = { id: { not: id } };
  const holder = await db.machine.findFirst({ where: { ...others, address } });
  const where = { ...others, address: { not: null }, ...owningAny(macs) };
  const sharer = await db.machine.findFirst({ where, include: WITH_MACS });
  checkReservation(address, {
    links,
    networks: (await db.network.findMany()).map(toPolicyNetwork),
    holder: holder ? nameOf(holder) : undefined,
    sharer: sharer
      ? { machine: nameOf(sharer), mac: macsOf(sharer).find((mac) => macs.includes(mac)), address: sharer.address }
      : undefined,
    lease: await db.lease.findFirst({
      where: { address, mac: { notIn: [...macs, ...formerMacs] }, ...inForceAt(new Date()) },
    }),
  });
}

function taken(message: string): Problem {
  return new Problem(409, `${message}.`, [{ field: 'address', message }]);
}

function whyUnfit(address: string, networks: PolicyNetwork[], links: Link[]): string | undefined {
  if (!isUnicast(address)) return 'not an address that one machine can have';
  if (links.some(({ addresses }) => addresses.some((own) => own.address === address))) return "this server's own";
  for (const { cidr, router, advertise } of networks) {
    const range = parseCidr(cidr);
    if (!range || !inRange(range, address)) continue;
    if (!inRange(hostsOf(range), address)) return `the network or broadcast address of ${cidr}`;
    if (address === router) return `the router of ${cidr}`;
    if (address === advertise.serverId) return `the server identifier of ${cidr}`;
  }
  return undefined;
}
