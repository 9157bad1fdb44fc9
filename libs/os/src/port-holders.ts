import { readdir, readFile, readlink } from 'node:fs/promises';
import { endianness } from 'node:os';
import type { BindAttempt } from './bind-error.ts';

/** Undefined fields belong to another user's process, which only root may look into. */
export interface PortHolder {
  pid: number | undefined;
  name: string | undefined;
}

const LISTENING = '0A';

/** Who listens where this socket would. It opens no socket, and finds nobody except on Linux. */
export async function findPortHolders({
  protocol,
  address,
  port,
}: Pick<BindAttempt, 'protocol' | 'address' | 'port'>): Promise<PortHolder[]> {
  const table = `/proc/net/${protocol.toLowerCase()}`;
  const ipv6 = address.includes(':');
  const wanted = ipv6 || address === '0.0.0.0' ? undefined : inTable(address);
  // An IPv6 wildcard usually takes the IPv4 port too.
  const texts = await Promise.all((ipv6 ? [`${table}6`] : [table, `${table}6`]).map(readOrEmpty));
  const sockets = texts
    .flatMap((text) => text.split('\n').slice(1))
    .flatMap((line) => {
      const [, local = '', , state, , , , , , inode] = line.trim().split(/\s+/);
      const [host = '', hexPort = ''] = local.split(':');
      const clashes = /^0+$/.test(host) || (wanted ? host === wanted : ipv6 || host.length === 8);
      return parseInt(hexPort, 16) === port && clashes && (protocol === 'UDP' || state === LISTENING)
        ? [`socket:[${inode}]`]
        : [];
    });
  if (sockets.length === 0) return [];

  const holders: PortHolder[] = [];
  for (const pid of (await listOrEmpty('/proc')).filter((name) => /^\d+$/.test(name))) {
    const descriptors = await listOrEmpty(`/proc/${pid}/fd`);
    const targets = await Promise.all(descriptors.map((fd) => readlink(`/proc/${pid}/fd/${fd}`).catch(() => '')));
    if (targets.some((target) => sockets.includes(target)))
      holders.push({ pid: Number(pid), name: (await readOrEmpty(`/proc/${pid}/comm`)).trim() });
  }
  return holders.length > 0 ? holders : [{ pid: undefined, name: undefined }];
}

/** The kernel prints an address as a number in the processor's byte order. */
function inTable(address: string): string {
  const bytes = Buffer.from(address.split('.').map(Number));
  return (endianness() === 'LE' ? bytes.reverse() : bytes).toString('hex').toUpperCase();
}

const readOrEmpty = (path: string): Promise<string> => readFile(path, 'utf8').catch(() => '');
const listOrEmpty = (path: string): Promise<string[]> => readdir(path).catch(() => []);
