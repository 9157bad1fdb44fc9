import type { NetworkMode, NetworkSettings } from '@bootline/policy';
import type { HttpRelayOptions, TftpServerOptions } from '@bootline/tftp';
import type { FolderSettings } from '@bootline/tftp/internal';
import type { Subnet } from './http/proxy-list.ts';
import type { PybootdConfig } from './pybootd/config.ts';

export const WORKER_NAMES = ['dhcp', 'tftp', 'http'] as const;
export type WorkerName = (typeof WORKER_NAMES)[number];

export interface LinkAddress {
  address: string;
  /** The subnet that it lies in, which names its network. */
  cidr: string;
}

/** Leaves time to store the transfers' events within ten seconds in all. */
export const DEFAULT_GRACE_MS = 5000;

export const LOOPBACK_SUBNET = '127.0.0.0/8';

/** A network interface that we serve. */
export interface Link {
  name: string;
  /** Of several in one subnet, the first is advertised. */
  addresses: [LinkAddress, ...LinkAddress[]];
  /** Its IPv6 addresses that are not link-local. They follow the settings of its first IPv4 network. */
  addresses6: { address: string; prefixLength: number }[];
  /** An interface that is made anew gets another, and sockets that were tied to the old one hear nothing. */
  index?: number;
  /** It is down, gone or without an address, and the rest is how it was last seen. */
  away?: boolean;
}

export interface NetBootConfig {
  priority: number;
  /** Overrides the `Type` of every bundle that holds its own root image. */
  rootProtocol: 'http' | 'nfs' | undefined;
  /** Another web server that holds a copy of the library, with an IPv4 address as its host. */
  rootUrl: string | undefined;
  /** Another NFS server that exports a copy of the library. */
  nfsRoot: { address: string; path: string } | undefined;
  /** The share that diskless Macs keep their shadow files on. */
  shadowUrl: string | undefined;
}

/** Set while we stand in for Tinkerbell's Smee. */
export interface SmeeConfig {
  mode: 'reservation' | 'proxy' | 'auto-proxy' | 'disabled';
  osieUrl?: string;
  tinkServer?: string;
  tinkServerTls: boolean;
  syslogHost?: string;
  extraKernelArgs: string;
  retries: number;
  retrySeconds: number;
  /** Their `X-Forwarded-For` says who asks for `auto.ipxe`. */
  trustedProxies: Subnet[];
  /** Written into the script that an iPXE loader embeds. */
  scriptPatch?: string;
}

/** The outside APIs that govern machines, and the other boot servers that may use ours. */
export interface OutsideConfig {
  apis: { protocol: 'bsdpy' | 'pixiecore'; url: string }[];
  timeoutMs: number;
  /** The folders that a `file:` URL may lie in, as given and with every link resolved. */
  folders: { path: string; realPath: string }[];
  /** Subnets, in CIDR form. */
  clients: string[];
  smee?: SmeeConfig;
  pybootd?: PybootdConfig;
}

export interface TftpConfig {
  server: Pick<
    TftpServerOptions,
    | 'singlePort'
    | 'portRange'
    | 'maxBlockSize'
    | 'maxWindowSize'
    | 'maxTransfers'
    | 'refuseOptions'
    | 'rollover'
    | 'timeoutMs'
    | 'retries'
    | 'giveUpMs'
  >;
  /** Keeps to `dgram`, even where a faster way exists. */
  plainSockets?: boolean;
  /** Listen on this IP version alone. */
  ipVersion?: 4 | 6;
  /** The plain files. With no roots, only the uploads' settings and `silentMissing` matter. */
  folder?: FolderSettings;
  /** The text of the rules that rewrite their names. */
  rules?: string;
  relay?: Pick<HttpRelayOptions, 'cacheBytes' | 'timeoutMs'>;
  /** These may lie inside a root, so they are known here too. */
  libraries: string[];
  loaderDirs: string[];
}

/** What stays fixed for as long as a worker runs, except for `links` and its `Reach`. */
export interface WorkerConfig {
  nodeId: string;
  /** With every link resolved. Nothing in it is ever served as a plain file. */
  dataDir: string;
  /** The data folder holds only a cache of the stored files, which the control process fills on request. */
  hasStore?: boolean;
  spoolDir: string;
  /** Hexadecimal. */
  grantKey: string;
  links: Link[];
  /** No interface was named: the only link is loopback, and no packet may be addressed beyond it. */
  loopbackOnly: boolean;
  /** `pxe`, `dhcpv6` and `syslog` are undefined when they are not listened on. */
  ports: Record<WorkerName, number> & Record<'pxe' | 'dhcpv6' | 'syslog', number | undefined>;
  /** A port that cannot be opened at the start is tried again, and does not end the worker. */
  waitsForPorts?: boolean;
  /** Services that are off on every network, whatever is stored. */
  disabled: (keyof NetworkSettings['services'])[];
  /** What makes a lease durable: a synced append in the spool folder, or a commit on a PostgreSQL server. */
  leaseStore: 'spool' | 'database';
  /** Replaces every network's stored mode. */
  forcedMode: NetworkMode | undefined;
  stallAfterMs: number;
  /** How long running transfers get to finish at a stop. */
  graceMs?: number;
  tftp: TftpConfig;
  netboot: NetBootConfig;
  /** Named to machines in place of our own address, on each network that does not advertise one itself. */
  advertise?: string;
  /** Whether Matchbox's URLs are answered, and its folder of assets with every link resolved. */
  matchbox?: { routes: boolean; assets: string | undefined };
  outside?: OutsideConfig;
}

/** What changes with the links when the first interface is named, or the last is given up. */
export type Reach = Pick<WorkerConfig, 'loopbackOnly' | 'ports' | 'waitsForPorts'>;
