import { describeBindError } from '@bootline/os';
import type { Link, WorkerName } from '../config.ts';
import { modeOf } from '../network-mode.ts';
import type { Service, WorkerContext } from './context.ts';

export interface Endpoint {
  link: Link;
  address: string;
  port: number;
  /** Undefined on loopback, where the address alone keeps traffic in. */
  device: string | undefined;
}

export type CloseListener = (graceMs: number) => Promise<void>;

/** The message is for the administrator, and says how to fix it. */
export class ListenError extends Error {}

const LABELS = {
  dhcp: { service: 'DHCP', protocol: 'UDP', flag: '--dhcp-port' },
  tftp: { service: 'TFTP', protocol: 'UDP', flag: '--tftp-port' },
  http: { service: 'boot HTTP', protocol: 'TCP', flag: '--http-port' },
} as const;

/** Keeps one listener open for each endpoint that the networks' modes call for. */
export class Listeners implements Service {
  private readonly open = new Map<string, CloseListener>();

  constructor(
    private readonly name: WorkerName,
    private readonly context: WorkerContext,
    private readonly listen: (endpoint: Endpoint) => Promise<CloseListener>,
  ) {}

  async adjust(): Promise<void> {
    const wanted = new Map(this.endpoints().map((endpoint) => [`${endpoint.link.name} ${endpoint.address}`, endpoint]));
    for (const [key, close] of this.open) {
      if (wanted.has(key)) continue;
      this.open.delete(key);
      await close(0);
    }
    for (const [key, endpoint] of wanted) {
      if (this.open.has(key)) continue;
      try {
        this.open.set(key, await this.listen(endpoint));
      } catch (error) {
        throw new ListenError(describeBindError(error, { ...LABELS[this.name], ...endpoint }));
      }
    }
  }

  async close(graceMs: number): Promise<void> {
    await Promise.all([...this.open.values()].map((close) => close(graceMs)));
    this.open.clear();
  }

  private endpoints(): Endpoint[] {
    const { config, snapshot } = this.context;
    // Mode `off` leaves the DHCP port free for another server; mode `watch` must not even refuse a file.
    const silentMode = this.name === 'dhcp' ? 'off' : 'watch';
    return config.links.flatMap((link) => {
      const base = { link, port: config.ports[this.name], device: config.loopbackOnly ? undefined : link.name };
      const served = link.addresses.filter(({ cidr }) => modeOf(cidr, snapshot, config) !== silentMode);
      // Only a socket on the wildcard address hears broadcasts.
      if (this.name === 'dhcp' && base.device) return served.length > 0 ? [{ ...base, address: '0.0.0.0' }] : [];
      return served.map(({ address }) => ({ ...base, address }));
    });
  }
}
