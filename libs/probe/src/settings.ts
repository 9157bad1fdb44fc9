import { BROADCAST_ADDRESS, parseIpv4, parseMac } from '@bootline/dhcp';
import { ProbeFailure } from './steps.ts';
import type { Checked, ProbeOptions } from './types.ts';

const DEFAULT_TIMEOUT_MS = 5000;
const MAX_TIMEOUT_MS = 3_600_000;

export function checkOptions<Options extends ProbeOptions>(options: Options): Checked<Options> {
  const { server, device, dhcpPort, tftpPort, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  const mac = parseMac(options.mac);
  if (!mac) throw new ProbeFailure(`"${options.mac}" is not a MAC address`, 'Write it as 02:00:00:00:00:01.');
  if (!parseIpv4(server)) throw new ProbeFailure(`"${server}" is not a server's address`, 'Give an IPv4 address.');
  if (server === BROADCAST_ADDRESS && !device) {
    throw new ProbeFailure('A broadcast needs an interface', "Name one, or give the server's own address.");
  }
  checkRange('DHCP port', dhcpPort, 65535);
  checkRange('TFTP port', tftpPort, 65535);
  checkRange('timeout in milliseconds', timeoutMs, MAX_TIMEOUT_MS);
  return { ...options, mac, timeoutMs };
}

function checkRange(name: string, value: number, highest: number): void {
  if (Number.isInteger(value) && value >= 1 && value <= highest) return;
  throw new ProbeFailure(`The ${name} is ${value}`, `Give a whole number from 1 to ${highest}.`);
}
