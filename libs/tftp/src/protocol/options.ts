import type { Rollover } from './block-number.ts';
import { ErrorCode, TftpError } from './errors.ts';
import type { Options } from './packet.ts';

/** What the two ends have agreed. */
export interface Settings {
  blockSize: number;
  windowSize: number;
  rollover: Rollover;
  /** Present only when negotiated; it then replaces the measured timer. */
  timeoutMs?: number;
}

export interface Limits {
  maxBlockSize: number;
  maxWindowSize: number;
  /** For a client that does not say. Default 0. */
  rollover?: Rollover;
}

export const PLAIN_SETTINGS: Readonly<Settings> = { blockSize: 512, windowSize: 1, rollover: 0 };

/** RFC 2348. */
export const BLOCK_SIZE_RANGE = [8, 65464] as const;
/** RFC 7440 allows 65535, but a window near the size of the number space makes old blocks look new. */
export const WINDOW_SIZE_RANGE = [1, 1024] as const;
/** RFC 2349. */
export const TIMEOUT_SECONDS_RANGE = [1, 255] as const;
/** A window is sent in one burst and kept until acknowledged, so its bytes are limited as well as its blocks. */
const MAX_WINDOW_BYTES = 128 * 1024;

/** The server's choice for a request. Unknown options are ignored; a bad value for a known one throws error 8. */
export function chooseSettings(requested: Options, limits: Limits): Settings {
  const name = blockSizeOption(requested);
  const askedBlockSize = numberOption(requested, name, BLOCK_SIZE_RANGE[0], Infinity);
  const allowed = askedBlockSize ? Math.min(askedBlockSize, limits.maxBlockSize) : PLAIN_SETTINGS.blockSize;
  const blockSize = name === 'blksize2' ? 2 ** Math.floor(Math.log2(allowed)) : allowed;
  const askedWindowSize = numberOption(requested, 'windowsize', 1, Infinity) ?? 1;
  const windowSize = Math.min(askedWindowSize, limits.maxWindowSize, Math.floor(MAX_WINDOW_BYTES / blockSize));
  return { blockSize, windowSize, ...rolloverAndTimeout(requested, limits.rollover) };
}

/** The contents of the OACK, in the order asked. When it is empty, no OACK is sent. */
export function grantedOptions(requested: Options, settings: Settings, size: number | undefined): Options {
  // curl fails a download whose OACK says tsize 0, so an empty file goes without.
  return grant(requested, settings, size || undefined);
}

/** The same for a write, where tsize is echoed. */
export function grantedWriteOptions(requested: Options, settings: Settings): Options {
  return grant(requested, settings, announcedSize(requested));
}

/** The tsize of a write request. A client that reads from a pipe may say 0. A bad value throws error 8. */
export function announcedSize(requested: Options): number | undefined {
  return numberOption(requested, 'tsize', 0, Infinity);
}

function grant(requested: Options, settings: Settings, size: number | undefined): Options {
  const values = new Map([
    [blockSizeOption(requested), settings.blockSize],
    ['windowsize', settings.windowSize],
    ['rollover', settings.rollover],
    ['timeout', settings.timeoutMs && settings.timeoutMs / 1000],
    ['tsize', size],
  ]);
  const granted = new Map<string, string>();
  for (const name of requested.keys()) {
    const value = values.get(name);
    if (value !== undefined) granted.set(name, String(value));
  }
  return granted;
}

/** The client's check of an OACK. Throws error 8 if it grants anything other or larger than was asked. */
export function acceptOptions(requested: Options, granted: Options): { settings: Settings; size: number | undefined } {
  for (const name of granted.keys()) {
    if (!requested.has(name)) throw new TftpError(ErrorCode.OptionRefused, `Option ${name} was not requested`);
  }
  const atMostAsked = (name: string, min: number): number | undefined =>
    numberOption(granted, name, min, Number(requested.get(name)));
  return {
    settings: {
      blockSize: atMostAsked(blockSizeOption(granted), BLOCK_SIZE_RANGE[0]) ?? PLAIN_SETTINGS.blockSize,
      windowSize: atMostAsked('windowsize', 1) ?? PLAIN_SETTINGS.windowSize,
      ...rolloverAndTimeout(granted),
    },
    size: numberOption(granted, 'tsize', 0, Infinity),
  };
}

/** Says what is wrong with a setting that the program chose, or nothing if it is fine. */
export function rangeProblem(name: string, value: number, [min, max]: readonly [number, number]): string | undefined {
  if (Number.isInteger(value) && value >= min && value <= max) return undefined;
  return `${name} is ${value}; expected a whole number from ${min} to ${max}`;
}

/** `blksize2` asks for a power of two. When both are there, the first counts. */
function blockSizeOption(options: Options): string {
  for (const name of options.keys()) if (name === 'blksize' || name === 'blksize2') return name;
  return 'blksize';
}

function rolloverAndTimeout(options: Options, unsaid: Rollover = 0): Pick<Settings, 'rollover' | 'timeoutMs'> {
  const rollover = (numberOption(options, 'rollover', 0, 1) ?? unsaid) ? 1 : 0;
  const seconds = numberOption(options, 'timeout', ...TIMEOUT_SECONDS_RANGE);
  return seconds ? { rollover, timeoutMs: seconds * 1000 } : { rollover };
}

function numberOption(options: Options, name: string, min: number, max: number): number | undefined {
  const text = options.get(name);
  if (text === undefined) return undefined;
  const value = /^\d{1,15}$/.test(text) ? Number(text) : NaN;
  if (value >= min && value <= max) return value;
  const expected = max === Infinity ? `${min} or more` : `${min} to ${max}`;
  throw new TftpError(ErrorCode.OptionRefused, `Option ${name} is "${text.slice(0, 20)}"; expected ${expected}`);
}
