import { isIPv4 } from 'node:net';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { UsageError } from './errors.ts';

/** The standard ports, and those used when no interface is named, which need no privilege. */
export const BOOT_PORTS = {
  standard: { dhcp: 67, tftp: 69, http: 80, syslog: 514 },
  loopback: { dhcp: 6767, tftp: 6969, http: 8081, syslog: 5514 },
} as const;

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = /^\s*\d+\s*$/.test(text) ? Number(text) : NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

export const portNumber = wholeNumber(1, 65535);

/** As in `dd`: `1G` and `1GiB` count in powers of 1024, and `1GB` in powers of 1000. */
export function sizeInBytes(text: string): number {
  const [, digits, prefix, ending] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i?b)?|b)?$/.exec(text.trim().toLowerCase()) ?? [];
  const bytes = Math.round(
    Number(digits) * (ending === 'b' ? 1000 : 1024) ** (prefix ? 'kmgt'.indexOf(prefix) + 1 : 0),
  );
  if (Number.isSafeInteger(bytes)) return bytes;
  throw new InvalidArgumentError('Give bytes, or a size such as 512K, 100M or 50GB.');
}

export function hostAndPort(text: string): { host: string; port: number } {
  const [, bracketed, plain, port] = /^(?:\[([^\]]+)\]|([^:\s/]+)):(\d+)$/.exec(text.trim()) ?? [];
  const host = bracketed ?? plain;
  if (!host || !port)
    throw new InvalidArgumentError('Give HOST:PORT, such as 127.0.0.1:8080, 0.0.0.0:8080 or [::1]:8080.');
  return { host, port: wholeNumber(0, 65535)(port) };
}

export function ipv4Address(text: string): string {
  if (isIPv4(text)) return text;
  throw new InvalidArgumentError('Give an IPv4 address, such as 192.0.2.1.');
}

/** No shell expands the `~` in `--library=~/NetBoot` or in a unit's variable. */
export function pathOf(flag: string, path: string): string {
  if (path.trim() === '') throw new UsageError(`${flag} is empty. Give it a folder.`);
  return resolve(/^~($|\/)/.test(path) ? join(homedir(), path.slice(1)) : path);
}

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export const isUrl = (text: string): boolean => /^https?:\/\//i.test(text);

/** `host` is as in a URL. */
export const isLoopbackHost = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|\[::1\])$/i.test(host);
