import { z } from 'zod';
import { Chain, Id, Ipv4, line, MacInput, Name, SearchQuery, Timestamp } from './common.ts';
import { DhcpOptions } from './dhcp-options.ts';

export const NetworkMode = z.enum(['off', 'watch', 'proxy', 'reserved', 'pool']);
export type NetworkMode = z.infer<typeof NetworkMode>;

const Services = z.strictObject({
  bsdp: z.boolean(),
  pxe: z.boolean(),
  bootp: z.boolean(),
  dhcpv6: z.boolean(),
  tftp: z.boolean(),
  http: z.boolean(),
  syslog: z.boolean(),
});

/** What machines are told in place of our own address, for NAT and outside servers. */
const Advertise = z.strictObject({
  serverId: Ipv4.nullable(),
  tftpAddress: Ipv4.nullable(),
  /** Stands for `http://ADDRESS:PORT` in every URL. */
  httpUrl: line(200).nullable(),
});

const NetworkSettings = DhcpOptions.extend({
  name: Name,
  cidr: line(18),
  mode: NetworkMode,
  pool: z.strictObject({ first: Ipv4, last: Ipv4 }).nullable(),
  leaseSeconds: z.int().min(10).max(31_536_000),
  /** Check that nobody is using an address before offering it. */
  conflictCheck: z.boolean(),
  chain: Chain,
  /** How long a menu of several images waits before it starts the default. */
  menuSeconds: z.int().min(1).max(3600),
  services: Services,
  advertise: Advertise,
});

const HeardHost = z.object({ address: z.string(), lastHeardAt: Timestamp });

export const Network = z.object({
  id: z.string(),
  ...NetworkSettings.shape,
  /** The interface and address through which this node serves it; null for a network behind a relay. */
  link: z.object({ name: z.string(), address: z.string(), node: z.string().optional() }).nullable(),
  /** `--mode` can override the stored mode for one run. */
  effectiveMode: NetworkMode,
  activeLeases: z.int(),
  /** Other DHCP servers that its clients were heard to choose. */
  otherServers: z.array(HeardHost),
  /** Relays that sent requests to its interface in the last week, from a subnet that is in no network. */
  unknownRelays: z.array(HeardHost),
  /** For example, that it hands out addresses where another server has been heard. */
  warnings: z.array(z.string()),
});
export type Network = z.infer<typeof Network>;

/** `services` and `advertise` are merged with what is stored. */
export const NetworkPatch = NetworkSettings.extend({
  services: Services.partial(),
  advertise: Advertise.partial(),
}).partial();
export type NetworkPatch = z.infer<typeof NetworkPatch>;

export const NewNetwork = NetworkPatch.required({ cidr: true });
export type NewNetwork = z.infer<typeof NewNetwork>;

/** What to paste into another DHCP server so that it sends machines here. */
export const DhcpSnippet = z.object({
  server: z.enum(['dnsmasq', 'isc-dhcpd', 'kea', 'windows']),
  title: z.string(),
  text: z.string(),
});
export type DhcpSnippet = z.infer<typeof DhcpSnippet>;

export const Lease = z.object({
  /** The address. */
  id: z.string(),
  address: z.string(),
  mac: z.string(),
  networkId: z.string(),
  /** What the client calls itself. */
  hostName: z.string().nullable(),
  machineId: z.string().nullable(),
  machineName: z.string().nullable(),
  /** `declined`: something else was found using the address, so it is set aside until `expiresAt`. */
  state: z.enum(['active', 'expired', 'released', 'declined']),
  /** Null for a BOOTP client, which keeps its address. */
  expiresAt: Timestamp.nullable(),
});
export type Lease = z.infer<typeof Lease>;

export const LeaseQuery = SearchQuery.extend({
  networkId: Id.optional(),
  mac: MacInput.optional(),
  state: z.enum([...Lease.shape.state.options, 'any']).default('active'),
});
export type LeaseQuery = z.infer<typeof LeaseQuery>;
