import { lookup } from 'node:dns/promises';
import { describeBindError } from '@bootline/os';
import type { Endpoint, ListenAddress, TftpServer } from '@bootline/tftp';
import { Failure, UsageError } from '../errors.ts';
import { BOOT_PORTS } from '../values.ts';
import type { TftpdFlags } from './command.ts';

const FIRST_SYSTEMD_FD = 3;

export const endpointText = ({ address, port }: Endpoint): string =>
  `${address.includes(':') ? `[${address}]` : address}:${port}`;

/** The sockets that inetd or systemd has bound for us. */
export function inheritedSockets({ inetd }: TftpdFlags, { LISTEN_PID, LISTEN_FDS }: NodeJS.ProcessEnv): number[] {
  if (inetd) return [0];
  const count = Number(LISTEN_PID) === process.pid ? Number(LISTEN_FDS) : 0;
  return Array.from({ length: count }, (_, index) => FIRST_SYSTEMD_FD + index);
}

/** Gives each place that is listened on, as text. */
export async function listenAll(server: TftpServer, flags: TftpdFlags, inherited: number[]): Promise<string[]> {
  const places: string[] = [];
  for (const fd of inherited) {
    const family = flags.ipVersion === '6' && process.platform !== 'linux' ? 6 : undefined;
    const local = await server.listen({ fd, family }).catch((cause: unknown) => {
      const fix = flags.inetd ? 'Its inetd line must say "dgram udp wait".' : 'The socket unit needs ListenDatagram=.';
      throw new Failure(`Descriptor ${fd} is not a bound UDP socket. ${fix}`, { cause });
    });
    places.push(endpointText(local));
  }
  // Nothing leaves this computer until an address is named.
  const loopback = { host: flags.ipVersion === '6' ? '::1' : '127.0.0.1', port: BOOT_PORTS.loopback.tftp };
  for (const { host, port } of flags.listen ?? (inherited.length > 0 ? [] : [loopback])) {
    for (const address of await addressesOf(host, flags.ipVersion)) {
      const local = await listenOn(server, { address, port });
      places.push(address === undefined ? `*:${local.port}` : endpointText(local));
    }
  }
  return places;
}

/** Undefined is every address of both versions. */
async function addressesOf(host: string | undefined, version: '4' | '6' | undefined): Promise<(string | undefined)[]> {
  if (host === undefined || (host === '::' && version !== '4'))
    return [version && (version === '4' ? '0.0.0.0' : '::')];
  const found = await lookup(host, { all: true }).catch(() => []);
  if (found.length === 0) throw new Failure(`--listen: no address was found for ${host}. Give the address itself.`);
  const usable = found.filter(({ family }) => version === undefined || `${family}` === version);
  if (usable.length === 0)
    throw new UsageError(`--listen: ${host} has no IPv${version} address, as --ip-version asks.`);
  return [...new Set(usable.map(({ address }) => address))];
}

async function listenOn(server: TftpServer, { address, port }: ListenAddress): Promise<Endpoint> {
  try {
    return await server.listen({ address, port });
  } catch (error) {
    const attempt = { service: 'TFTP', protocol: 'UDP', address: address ?? '*', port, flag: '--listen' } as const;
    const host = address === undefined ? '' : endpointText({ address, port }).replace(/:\d+$/, '');
    throw new Failure(describeBindError(error, attempt).replace(/--listen (?=\d)/, `--listen ${host}:`));
  }
}
