import { isIPv6 } from 'node:net';
import { cidrContains, parseCidr, parseIpv4 } from '@bootline/dhcp';
import {
  DEFAULT_NETWORK_SETTINGS,
  handsOutAddresses,
  type IndexedSnapshot,
  type PolicyNetwork,
} from '@bootline/policy';
import { type Link, type LinkAddress, LOOPBACK_SUBNET, type WorkerConfig } from './config.ts';
import { modeOf } from './network-mode.ts';

/** The network that a request belongs to, and what we call ourselves there. */
export interface Place {
  link: Link;
  /** Our address on the sender's subnet; for a sender behind a relay, the link's first. */
  local: LinkAddress;
  /** With this run's flags applied. */
  network: PolicyNetwork;
  serverId: string;
  tftpAddress: string;
  /** With no trailing slash. */
  urls: { http: string; tftp: string };
  /** Requests may pass through NAT or a proxy, so the address that DHCP knows is not the one that fetches. */
  translated: boolean;
}

interface Context {
  config: WorkerConfig;
  snapshot: IndexedSnapshot;
}

interface Networks {
  /** Those that it was worked out for. */
  links: Link[];
  byCidr: Map<string, PolicyNetwork>;
  relayed: { first: number; last: number; network: PolicyNetwork }[];
}

/** Keyed by the snapshot's list, which is replaced whenever a network changes. */
const prepared = new WeakMap<object, Networks>();

function networksOf({ config, snapshot }: Context): Networks {
  let networks = prepared.get(snapshot.networks);
  if (networks?.links !== config.links) {
    const off = Object.fromEntries(config.disabled.map((service) => [service, false]));
    const all = snapshot.networks.map((network) => ({
      ...network,
      mode: modeOf(network.cidr, snapshot, config),
      services: { ...network.services, ...off },
    }));
    const attached = new Set(config.links.flatMap(({ addresses }) => addresses.map(({ cidr }) => cidr)));
    const relayed = all
      // An earlier run on loopback leaves its network behind, and no relay leads there.
      .filter(({ cidr }) => !attached.has(cidr) && cidr !== LOOPBACK_SUBNET)
      .flatMap((network) => {
        const range = parseCidr(network.cidr);
        return range ? { ...range, network } : [];
      });
    prepared.set(
      snapshot.networks,
      (networks = { links: config.links, byCidr: new Map(all.map((network) => [network.cidr, network])), relayed }),
    );
  }
  return networks;
}

/** A subnet that is not in the snapshot gets no answers. */
export function networkOfLink(context: Context, { cidr }: LinkAddress): PolicyNetwork {
  return networksOf(context).byCidr.get(cidr) ?? { ...DEFAULT_NETWORK_SETTINGS, id: '', cidr, mode: 'off', pool: null };
}

export function relayedNetworks(context: Context): PolicyNetwork[] {
  return networksOf(context).relayed.map(({ network }) => network);
}

/** `near` is an address on the sender's network: its relay's, or its own. Undefined when it has neither. */
export function placeOf(context: Context, link: Link, near: string | undefined, relayed = false): Place {
  const attached = near === undefined ? undefined : link.addresses.find(({ cidr }) => cidrContains(cidr, near));
  if (attached) return placeAt(context, link, attached, networkOfLink(context, attached));

  const value = near === undefined ? undefined : parseIpv4(near);
  const remote = value && networksOf(context).relayed.find(({ first, last }) => value >= first && value <= last);
  if (remote) return placeAt(context, link, link.addresses[0], remote.network);

  const elsewhere =
    relayed &&
    near !== undefined &&
    context.config.links.flatMap(({ addresses }) => addresses).find(({ cidr }) => cidrContains(cidr, near));
  if (elsewhere) return placeAt(context, link, link.addresses[0], networkOfLink(context, elsewhere));

  // Of several subnets on one wire, a machine with no address belongs to the one that can give it one.
  const local = link.addresses.find((own) => handsOutAddresses(networkOfLink(context, own).mode)) ?? link.addresses[0];
  const network = networkOfLink(context, local);
  // Someone pointed that relay at us, so its machines may boot; but this subnet's addresses are no use there.
  const foreign = relayed && handsOutAddresses(network.mode);
  return placeAt(context, link, local, foreign ? { ...network, mode: 'proxy' } : network);
}

/** The same place, as reached through one of the link's other addresses, of either family. */
export function reachedAt({ config }: Context, place: Place, address: string): Place {
  if (place.translated && !isIPv6(address)) return place;
  const host = isIPv6(address) ? `[${address}]` : address;
  return { ...place, translated: false, tftpAddress: address, urls: urlsAt(config, host, host) };
}

/** A network is nearly always reached by the same way, and a change replaces its object. */
const lastPlaces = new WeakMap<PolicyNetwork, Place>();

function placeAt({ config }: Context, link: Link, local: LinkAddress, network: PolicyNetwork): Place {
  let place = lastPlaces.get(network);
  if (place?.link !== link || place.local !== local)
    lastPlaces.set(network, (place = newPlace(config, link, local, network)));
  return place;
}

function newPlace(config: WorkerConfig, link: Link, local: LinkAddress, network: PolicyNetwork): Place {
  const { advertise } = network;
  const own = config.advertise ?? local.address;
  const tftpAddress = advertise.tftpAddress ?? own;
  const urls = urlsAt(config, own, tftpAddress);
  return {
    link,
    local,
    network,
    serverId: advertise.serverId ?? own,
    tftpAddress,
    urls: { ...urls, http: advertise.httpUrl?.replace(/\/+$/, '') ?? urls.http },
    translated: advertise.tftpAddress !== null || advertise.httpUrl !== null || own !== local.address,
  };
}

function urlsAt({ ports }: WorkerConfig, httpHost: string, tftpHost: string): Place['urls'] {
  return {
    http: `http://${httpHost}${ports.http === 80 ? '' : `:${ports.http}`}`,
    tftp: `tftp://${tftpHost}${ports.tftp === 69 ? '' : `:${ports.tftp}`}`,
  };
}
