import type { Socket } from 'node:dgram';
import { BROADCAST_ADDRESS, SERVER_PORT, parseIpv4, parseMac } from '@bootline/dhcp';
import { BsdpError } from './error.ts';

export interface BsdpSessionOptions {
  /** An IPv4 address, or 255.255.255.255 together with `address`. */
  server: string;
  /** Default 67. */
  dhcpPort?: number;
  mac: string;
  /** Such as `iMac18,3`. */
  model: string;
  /** Default `i386`, which every Intel Mac sends. */
  architecture?: string;
  /** This host's address, where replies go. By default the one that the route to `server` leaves from. */
  address?: string;
  /** By default a free port below 1024, or any free port if the server is on this host. */
  replyPort?: number;
  /** Option 77. */
  userClass?: string;
  /** How long to wait for each answer. Default 5,000. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** Returns a bound socket. A caller's own version can also tie it to a network device. */
  bind?(address: string, port: number): Promise<Socket>;
}

export type Settings = BsdpSessionOptions & { dhcpPort: number; architecture: string; timeoutMs: number };

const MAX_TIMEOUT_MS = 3_600_000;

export function checkOptions(options: BsdpSessionOptions): Settings {
  const { server, address, model, dhcpPort = SERVER_PORT, architecture = 'i386', timeoutMs = 5000 } = options;
  const mac = parseMac(options.mac);
  if (!mac) throw new BsdpError(`"${options.mac}" is not a MAC address`, 'Write it as 02:00:00:00:00:01.');
  for (const text of [server, address ?? server]) {
    if (!parseIpv4(text)) throw new BsdpError(`"${text}" is not a host's address`, 'Give an IPv4 address.');
  }
  if (server === BROADCAST_ADDRESS && address === undefined) {
    throw new BsdpError('A broadcast needs an address to leave from', "Give this host's address on that network.");
  }
  if (!/^[ -~]{1,200}$/.test(model)) {
    throw new BsdpError(`"${model}" is not a model identifier`, 'Give one such as iMac18,3.');
  }
  if (!/^\w{1,16}$/.test(architecture)) {
    throw new BsdpError(`"${architecture}" is not an architecture`, 'Give i386 or ppc.');
  }
  checkRange('DHCP port', dhcpPort, 65535);
  checkRange('reply port', options.replyPort ?? 1, 65535);
  checkRange('timeout in milliseconds', timeoutMs, MAX_TIMEOUT_MS);
  return { ...options, mac, dhcpPort, architecture, timeoutMs };
}

function checkRange(name: string, value: number, highest: number): void {
  if (Number.isInteger(value) && value >= 1 && value <= highest) return;
  throw new BsdpError(`The ${name} is ${value}`, `Give a whole number from 1 to ${highest}.`);
}
