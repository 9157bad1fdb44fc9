// A booting Mac cannot resolve names, so the server does it when it reads a bundle.
import { lookup } from 'node:dns/promises';
import { isIPv4 } from 'node:net';
import { LIMITS } from '../limits.ts';
import type { KeyReader } from './key-reader.ts';
import type { ReadOptions } from './types.ts';

export async function resolveWithSystem(name: string): Promise<string> {
  const answers = await lookup(name, { family: 4, all: true });
  // Round-robin answers come in a new order each time, which would look like a changed bundle at every scan.
  return answers.map((answer) => answer.address).sort()[0] ?? '';
}

/** The host's IPv4 address, or null with a problem on `key`. */
export async function addressOf(
  host: string,
  keys: KeyReader,
  key: 'RootPath' | 'LoadBalanceServer',
  options: ReadOptions,
): Promise<string | null> {
  if (isIPv4(host)) return host;
  const timeoutMs = options.limits?.dnsTimeoutMs ?? LIMITS.dnsTimeoutMs;
  const fix = 'Correct the name or the DNS, or write the IPv4 address.';
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise<null>((resolve) => (timer = setTimeout(resolve, timeoutMs, null)));
  const ask = async (): Promise<string> => (options.resolveHost ? options.resolveHost(host) : resolveWithSystem(host));

  const address = await Promise.race([ask().catch(() => ''), timedOut]);
  clearTimeout(timer);
  if (address === null) return keys.fail(key, `names ${host}, but DNS gave no answer in ${timeoutMs / 1000} s. ${fix}`);
  if (!isIPv4(address)) return keys.fail(key, `names ${host}, for which no IPv4 address was found. ${fix}`);
  if (address.startsWith('127.')) {
    keys.warn(key, `names ${host}, which is ${address} here, an address that no Mac can reach. ${fix}`);
  }
  return address;
}
