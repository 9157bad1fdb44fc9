import type { Machine } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { hostsOf, inRange, parseCidr } from '@bootline/dhcp';
import type { Link } from '@bootline/workers';
import { invalidFields, Problem } from '../http/problem.ts';
import { owningAny, toMachine, WITH_MACS } from '../machines/machine-row.ts';
import { isUnicast } from '../networks/network-checks.ts';
import { toPolicyNetwork } from '../networks/network-row.ts';
import { inForceAt } from './lease-row.ts';

export const nameOf = ({ id, name }: Pick<Machine, 'id' | 'name'>): string =>
  `the machine ${name ? `"${name}" ` : ''}with the id ${id}`;

function taken(field: string, message: string): Problem {
  return new Problem(409, `${message}.`, [{ field, message }]);
}

/** An address in no known network is accepted: its network may be added later. `id` is undefined for a new machine. */
export async function requireReservable(
  db: Transaction,
  { id, macs, formerMacs = [], address }: { id?: string; macs: string[]; formerMacs?: string[]; address: string },
  links: Link[],
): Promise<void> {
  const unfit = await whyUnfit(db, address, links);
  if (unfit) throw invalidFields([{ field: 'address', message: `${address} is ${unfit}` }]);

  const others = { id: { not: id } };
  const holder = await db.machine.findFirst({ where: { ...others, address } });
  if (holder) throw taken('address', `${address} is already reserved for ${nameOf(holder)}. Choose another address`);

  const where = { ...others, address: { not: null }, ...owningAny(macs) };
  const sharer = await db.machine.findFirst({ where, include: WITH_MACS });
  if (sharer) {
    const mac = toMachine(sharer).macs.find((shared) => macs.includes(shared));
    throw taken(
      'address',
      `${mac} already has the reservation ${sharer.address}, through ${nameOf(sharer)}. A MAC address can have only one`,
    );
  }

  const lease = await db.lease.findFirst({
    where: { address, mac: { notIn: [...macs, ...formerMacs] }, ...inForceAt(new Date()) },
  });
  if (lease) {
    const until = lease.expiresAt ? `until ${lease.expiresAt.toISOString()}` : 'with no end';
    throw taken(
      'address',
      `${address} is leased to ${lease.mac} ${until}. Choose another address, or free the lease once that client is gone`,
    );
  }
}

async function whyUnfit(db: Transaction, address: string, links: Link[]): Promise<string | undefined> {
  if (!isUnicast(address)) return 'not an address that one machine can have';
  if (links.some(({ addresses }) => addresses.some((own) => own.address === address))) return "this server's own";
  for (const { cidr, router, advertise } of (await db.network.findMany()).map(toPolicyNetwork)) {
    const range = parseCidr(cidr);
    if (!range || !inRange(range, address)) continue;
    if (!inRange(hostsOf(range), address)) return `the network or broadcast address of ${cidr}`;
    if (address === router) return `the router of ${cidr}`;
    if (address === advertise.serverId) return `the server identifier of ${cidr}`;
  }
  return undefined;
}
