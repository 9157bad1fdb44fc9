import { parseMac } from '@bootline/dhcp';
import { InvalidArgumentError } from 'commander';
import { repeated } from '../values.ts';

const SECONDS = { s: 1, m: 60, h: 3600, d: 86_400 };
const LONGEST_SECONDS = 366 * SECONDS.d;

export const DRY_RUN = ['--dry-run', 'show what would change for the known machines, and change nothing'] as const;

export function macAddress(text: string): string {
  const mac = parseMac(text);
  if (!mac) throw new InvalidArgumentError('Give a MAC address, such as 02:00:00:00:00:01.');
  return mac;
}

export const macAddresses = (text: string, earlier?: string[]): string[] => repeated(macAddress(text), earlier);

export function seconds(text: string): number {
  const [, count, unit] = /^(\d+)([smhd]?)$/.exec(text.trim().toLowerCase()) ?? [];
  const value = Number(count) * SECONDS[(unit || 's') as keyof typeof SECONDS];
  if (value >= 1 && value <= LONGEST_SECONDS) return value;
  throw new InvalidArgumentError('Give seconds, or a duration such as 90s, 15m, 2h or 7d, of a year at most.');
}

export const fromNow = (ahead: number): string => new Date(Date.now() + ahead * 1000).toISOString();

/** A date or time with no zone is local, as the tables are. */
export function moment(text: string): string {
  const [, date, time = '00:00'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?))?$/.exec(text.trim()) ?? [];
  const parsed = new Date(`${date}T${time}`);
  // Date would read 30 February as a day in March.
  if (date && !Number.isNaN(parsed.getTime()) && new Date(date).toISOString().startsWith(date))
    return parsed.toISOString();
  throw new InvalidArgumentError('Give a date or a time, such as 2026-03-01 or "2026-03-01 09:30".');
}

export const momentOrAge = (text: string): string =>
  /^\d+[smhd]$/.test(text) ? fromNow(-seconds(text)) : moment(text);
