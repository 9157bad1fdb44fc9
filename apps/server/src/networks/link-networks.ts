// Each subnet of a served interface is a network.
import { cidrContains } from '@bootline/dhcp';
import type { PolicyNetwork } from '@bootline/policy';
import { type Link, LOOPBACK_SUBNET } from '@bootline/workers';
import type { Settings } from '../settings.ts';
import { overlaps } from './network-checks.ts';

export interface LinkSubnet {
  name: string;
  address: string;
  cidr: string;
}

type Flags = Pick<Settings, 'mode' | 'pool' | 'interfacesFixed'>;
type Start = Pick<PolicyNetwork, 'mode' | 'pool'>;

/** With the first address in each. */
export function subnetsOf(links: Link[]): LinkSubnet[] {
  const all = links.flatMap(({ name, addresses }) => addresses.map(({ address, cidr }) => ({ name, address, cidr })));
  return all.filter((subnet, index) => all.findIndex(({ cidr }) => cidr === subnet.cidr) === index);
}

/** What `--mode` and `--pool` ask of a subnet. One that does not hold the pool has no addresses to give. */
export function startOf(cidr: string, flags: Flags): Start {
  // An interface that was chosen in the console listens first, also on a network that this host is carried to later.
  const { mode = flags.interfacesFixed || cidr === LOOPBACK_SUBNET ? 'proxy' : 'watch', pool } = flags;
  if (mode !== 'pool') return { mode, pool: null };
  return pool && cidrContains(cidr, pool.first) && cidrContains(cidr, pool.last)
    ? { mode, pool }
    : { mode: 'proxy', pool: null };
}

/** Undefined if no flag was given, if the flags are obeyed anyway, or if they agree with what is stored. */
export function ignoredFlags(stored: PolicyNetwork, flags: Flags): string | undefined {
  const asked = startOf(stored.cidr, flags);
  if (flags.mode !== asked.mode || asked.mode === 'off' || asked.mode === 'watch') return undefined;
  const describe = ({ mode, pool }: Start): string =>
    mode === 'pool' && pool ? `pool with ${pool.first}-${pool.last}` : mode;
  if (describe(asked) === describe(stored)) return undefined;
  return (
    `The network ${stored.cidr} stays in its stored mode, ${describe(stored)}, although the flags ask for ` +
    `${describe(asked)}. They apply only to a new network; change this one in the console, under Networks.`
  );
}

/** One finding for each served subnet that cannot become a network because this one is in its way. */
export function blockedBy(cidr: string, subnets: LinkSubnet[]): { message: string; fix: string }[] {
  return subnets
    .filter((subnet) => subnet.cidr !== cidr && overlaps(subnet.cidr, cidr))
    .map((subnet) => ({
      message: `The subnet ${subnet.cidr} of ${subnet.name} gets no DHCP or PXE answers, because it overlaps the network ${cidr}.`,
      fix: `Change that network's subnet to ${subnet.cidr}, or remove it.`,
    }));
}
