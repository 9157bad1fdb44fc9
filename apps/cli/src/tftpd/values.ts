import { InvalidArgumentError } from 'commander';
import { hostAndPort } from '../values.ts';

export const TFTP_OPTIONS = ['blksize', 'blksize2', 'tsize', 'timeout', 'windowsize', 'rollover'];

/** Gives milliseconds. */
export function seconds(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = /^\s*(\d+\.?\d*|\.\d+)s?\s*$/.test(text) ? parseFloat(text) : NaN;
    if (value >= least && value <= most) return Math.round(value * 1000);
    throw new InvalidArgumentError(`Give seconds, from ${least} to ${most}.`);
  };
}

export function umask(text: string): number {
  if (/^0?[0-7]{1,3}$/.test(text.trim())) return parseInt(text, 8);
  throw new InvalidArgumentError('Give an octal mask, such as 022 or 077.');
}

export function portRange(text: string): [first: number, last: number] {
  const [first = 0, last = 0] = (/^(\d+)[-:](\d+)$/.exec(text.trim()) ?? []).slice(1).map(Number);
  if (first >= 1 && first <= last && last <= 65_535) return [first, last];
  throw new InvalidArgumentError('Give FIRST-LAST, the lower port first: 30000-30099.');
}

/** No host stands for every address. */
export function listenAddress(text: string): { host: string | undefined; port: number } {
  const everywhere = /^\s*\*?(:\d+)\s*$/.exec(text)?.[1];
  if (everywhere) return { host: undefined, port: hostAndPort(`any${everywhere}`).port };
  if (/:\d+\s*$/.test(text)) return hostAndPort(text);
  throw new InvalidArgumentError('Give HOST:PORT, such as 192.0.2.1:69 or [::1]:69, or :69 for every address.');
}
