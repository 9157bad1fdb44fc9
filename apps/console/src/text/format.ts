const whole = new Intl.NumberFormat('en');
const SIZE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

export function formatCount(count: number): string {
  return whole.format(count);
}

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatBytes(bytes: number): string {
  let size = bytes;
  let unit = 0;
  for (; size >= 999.5 && unit < SIZE_UNITS.length - 1; unit++) size /= 1000;
  return `${size.toFixed(unit === 0 || size >= 99.95 ? 0 : 1)} ${SIZE_UNITS[unit]}`;
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds < 999.5) return `${Math.round(milliseconds)} ms`;
  if (milliseconds < 59_950) return `${(milliseconds / 1000).toFixed(1)} s`;
  const seconds = Math.round(milliseconds / 1000);
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `${Math.floor(seconds / 3600)} h ${Math.floor((seconds % 3600) / 60)} min`;
}

/** A time in the future is "just now": the server's clock may be a little ahead of the browser's. */
export function formatAge(milliseconds: number): string {
  const seconds = Math.floor(milliseconds / 1000);
  if (seconds < 10) return 'just now';
  if (seconds < 60) return `${seconds} s ago`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ago`;
  if (seconds < 86_400) return `${Math.floor(seconds / 3600)} h ago`;
  return `${plural(Math.floor(seconds / 86_400), 'day')} ago`;
}

export function formatWait(milliseconds: number): string {
  const minutes = Math.round(milliseconds / 60_000);
  if (milliseconds < 60_000) return `in ${Math.ceil(milliseconds / 1000)} s`;
  if (minutes < 60) return `in ${minutes} min`;
  return minutes < 1410 ? `in ${Math.round(minutes / 60)} h` : `in ${plural(Math.round(minutes / 1440), 'day')}`;
}

export const TIME_UNITS = { day: 86_400, hour: 3600, minute: 60, second: 1 };

/** A length of time in the largest unit that measures it exactly. */
export function inWholeUnits(seconds: number): { count: number; unit: string; unitSeconds: number } {
  const [unit, unitSeconds] = Object.entries(TIME_UNITS).find(([, size]) => seconds % size === 0) ?? ['second', 1];
  return { count: seconds / unitSeconds, unit, unitSeconds };
}

export function formatSeconds(seconds: number): string {
  const { count, unit } = inWholeUnits(seconds);
  return plural(count, unit);
}

const exact = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'long' });

export function formatExactTime(timestamp: string): string {
  return exact.format(new Date(timestamp));
}

/** "a, b or c". A long list is cut short: "a, b, c or 12 more". */
export function formatList(items: readonly string[], conjunction: 'and' | 'or', most = 4): string {
  const shown =
    items.length > most ? [...items.slice(0, most - 1), `${formatCount(items.length - most + 1)} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} ${conjunction} ${shown.at(-1)}`;
}

/** Turns a code such as `tftp-no-ack` into a heading. */
export function formatCode(code: string): string {
  const words = code
    .replaceAll('-', ' ')
    .replace(/\bipxe\b/g, 'iPXE')
    .replace(/\b(tftp|http|dhcp|bsdp|pxe|bootp|uefi|ack|nak|mac)\b/g, (word) => word.toUpperCase());
  return words.replace(/^(?!iPXE)./, (letter) => letter.toUpperCase());
}
