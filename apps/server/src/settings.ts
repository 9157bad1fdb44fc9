import type { Imported } from '@bootline/importers';
import type { NetworkMode, PolicyNetwork } from '@bootline/policy';
import type { Link, NetBootConfig, OutsideConfig, Subnet, WorkerConfig } from '@bootline/workers';
import type { LdapSettings, OidcSettings } from './auth/provider-settings.ts';
import type { LogSettings } from './signals/logs/log-writer.ts';
import type { StoreSettings } from './store/store-settings.ts';

/** What `serve` was asked to do, already checked. A class, so that Nest can inject it by type. */
export abstract class Settings {
  abstract readonly version: string;
  abstract readonly dataDir: string;
  abstract readonly databaseUrl: string | undefined;
  abstract readonly store: StoreSettings | undefined;
  abstract readonly adminToken: string | undefined;
  abstract readonly node: { name: string; workersOnly: boolean; secretKey?: Buffer; replaceSecretKey: boolean };
  abstract readonly listen: { host: string; port: number };
  /** The origin at which people reach the console, with no slash at its end. */
  abstract readonly publicUrl: string | undefined;
  abstract readonly tls: { certFile: string; keyFile: string } | undefined;
  abstract readonly trustedProxies: Subnet[];
  abstract readonly oidc: OidcSettings | undefined;
  abstract readonly ldap: LdapSettings | undefined;
  /** The words that start this server again, from any user's shell. */
  abstract readonly command: string[];
  /** The flags say which interfaces are served. Otherwise the API does, and replaces the next three and `ports`. */
  abstract readonly interfacesFixed: boolean;
  abstract interfaceNames: string[];
  /** Replaced whenever an interface changes, so read it at each use. One that has yet to come up is not in it. */
  abstract links: Link[];
  abstract loopbackOnly: boolean;
  /** Undefined when `--mode` was not given. */
  abstract readonly mode: NetworkMode | undefined;
  /** Lies in the subnet of one of the links. Always given when `mode` is `pool`. */
  abstract readonly pool: { first: string; last: string } | undefined;
  /** Services that are off on every network for this run. */
  abstract readonly disabled: WorkerConfig['disabled'];
  /** Searched for boot loaders before the usual places. */
  abstract readonly loaderDirs: string[];
  abstract readonly libraries: string[];
  /** Host files to watch, as absolute paths. */
  abstract readonly sourceFiles: string[];
  /** Where Tinkerbell's Hardware objects are watched. */
  abstract readonly kubernetes:
    { configFile?: string; inCluster: boolean; apiUrl?: string; namespace?: string } | undefined;
  abstract ports: WorkerConfig['ports'];
  /** Throws if the flags give two services one port there. */
  abstract readonly portsFor: (loopbackOnly: boolean) => WorkerConfig['ports'];
  abstract readonly stallAfterMs: number;
  /** How long running transfers get to finish at a stop. */
  abstract readonly graceMs: number;
  abstract readonly tftp: WorkerConfig['tftp'];
  abstract readonly netboot: NetBootConfig;
  abstract readonly advertise: string | undefined;
  abstract readonly matchbox: WorkerConfig['matchbox'];
  abstract readonly outside: OutsideConfig;
  /** What the file of the server that we stand in for says. It is stored anew at every start. */
  abstract readonly takeover?: {
    file: string;
    machines: Imported['machines'];
    network?: Pick<PolicyNetwork, 'cidr' | 'router' | 'dns' | 'domain' | 'leaseSeconds'> & { pool?: Settings['pool'] };
  };
  abstract readonly log: LogSettings;
  /** Where traces go. Undefined while they are off. */
  abstract readonly otlp: { url: string; protocol: string } | undefined;
  /** Where the built parts of the program are. */
  abstract readonly program: {
    consoleDir: string;
    migrationsDir: string;
    workerScript: string;
    importScript: string;
    databaseScript: string;
  };
}
