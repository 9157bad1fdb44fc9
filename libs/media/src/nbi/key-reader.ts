import type { Plist } from '../plist/parse-plist.ts';
import { error, quote, quoteSome, warning, type Problem } from '../problem.ts';
import { INFO_FILE } from './types.ts';

/** Keys that limit who may boot an image. A guess about one could let the wrong Mac in, so doubt is an error. */
const LIMITING_KEYS = [
  'IsEnabled',
  'FilterOnly',
  'Architectures',
  'EnabledSystemIdentifiers',
  'EnabledMACAddresses',
  'DisabledMACAddresses',
] as const;

const KEYS = [
  ...LIMITING_KEYS,
  'Name',
  'Description',
  'osVersion',
  'Index',
  'Kind',
  'Type',
  'IsInstall',
  'IsDefault',
  'SupportsDiskless',
  'BootFile',
  'RootPath',
  'LoadBalanceServer',
  'DisabledSystemIdentifiers',
] as const;

export type Key = (typeof KEYS)[number];

const KEY_BY_FOLDED_NAME = new Map(KEYS.map((key) => [key.toLowerCase(), key]));

const RESEMBLES_LIMITING_KEY = /^\s*(is)?(enable|disable)/i;

const isLimiting = (key: Key): boolean => (LIMITING_KEYS as readonly Key[]).includes(key);

/** Typed access to the keys of an NBImageInfo.plist. Collects a problem for each thing forgiven or refused. */
export class KeyReader {
  readonly problems: Problem[] = [];
  private readonly entries = new Map<Key, { value: unknown; line: number | undefined }>();

  constructor(plist: Plist) {
    const repeated = new Set<Key>();
    const misspelled = new Map<Key, string>();
    const lookalikes: string[] = [];
    for (const { key: written, line } of plist.keys) {
      const key = KEY_BY_FOLDED_NAME.get(written.trim().toLowerCase());
      if (!key) {
        if (RESEMBLES_LIMITING_KEY.test(written)) lookalikes.push(written);
        continue;
      }
      if (this.entries.has(key)) repeated.add(key);
      if (written !== key) misspelled.set(key, written);
      this.entries.set(key, { value: plist.values[written], line });
    }
    for (const [key, written] of misspelled) {
      this.warn(key, `is spelled ${quote(written)}, which Apple's server would ignore. Correct the spelling.`);
    }
    if (lookalikes.length > 0) {
      const fault = `${INFO_FILE} has ${quoteSome(lookalikes)}, which is no known key and so limits nothing.`;
      this.problems.push(warning(`${fault} The keys that do are ${LIMITING_KEYS.join(', ')}.`));
    }
    for (const key of repeated) {
      if (isLimiting(key)) this.fail(key, 'appears more than once, and it limits who may boot. Keep only one.');
      else this.warn(key, 'appears more than once; the last one counts. Keep only one.');
    }
  }

  has(key: Key): boolean {
    return this.entries.has(key);
  }

  value(key: Key): unknown {
    return this.entries.get(key)?.value;
  }

  /** `fault` finishes a sentence that starts with the key. */
  fail(key: Key, fault: string): null {
    this.problems.push(error(`${key} in ${INFO_FILE} ${fault}`, this.entries.get(key)?.line));
    return null;
  }

  warn(key: Key, fault: string): void {
    this.problems.push(warning(`${key} in ${INFO_FILE} ${fault}`, this.entries.get(key)?.line));
  }

  /** A string that must be there. `wanted` says what belongs in it. */
  requiredText(key: Key, wanted: string): string | null {
    const value = this.value(key);
    if (value === undefined) return this.fail(key, `is missing. Add it, with ${wanted}.`);
    if (typeof value === 'number' && Number.isFinite(value)) {
      this.warn(key, `is the number ${value}, and is read as text. Write it as a <string>.`);
      return String(value);
    }
    if (typeof value !== 'string') return this.fail(key, `is ${quote(value)}. Make it a <string> with ${wanted}.`);
    return value.trim() || this.fail(key, `is empty. Fill in ${wanted}.`);
  }

  /** The key's whole number, or null when it holds none or one out of range. The caller reports that. */
  integer(key: Key, least: number, most: number): number | null {
    const value = this.value(key);
    const number = typeof value === 'string' && /^\d+$/.test(value.trim()) ? Number(value) : value;
    if (typeof number !== 'number' || !Number.isInteger(number) || number < least || number > most) return null;
    if (typeof value === 'string') {
      this.warn(key, `is a string, and is read as the number ${number}. Write <integer>${number}</integer>.`);
    }
    return number;
  }

  flag(key: Key, fallback: boolean): boolean {
    const value = this.value(key);
    if (value === undefined) return fallback;
    if (typeof value === 'boolean') return value;
    // `defaults write` stores a string unless it is given -bool.
    const word = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
    if (/^(true|yes|1|false|no|0)$/i.test(word)) {
      const meaning = /^[ty1]/i.test(word);
      this.warn(key, `is ${quote(value)}, and is read as ${meaning}. Write <${meaning}/>.`);
      return meaning;
    }
    if (isLimiting(key)) {
      this.fail(key, `is ${quote(value)}, which is neither true nor false. Write <true/> or <false/>.`);
      return false;
    }
    this.warn(key, `is ${quote(value)}, so it counts as ${fallback}. Write <true/> or <false/>.`);
    return fallback;
  }

  /** The distinct, trimmed entries of a limiting list; null when it is unreadable, which has then been reported. */
  list(key: Key): string[] | null {
    const value = this.value(key);
    if (value === undefined) return [];
    if (typeof value === 'string' && /^[^\s;()]+$/.test(value.trim())) {
      this.warn(key, 'is a single string, and is read as a list of one. Put it inside <array>.');
      return [value.trim()];
    }
    if (!Array.isArray(value)) return this.fail(key, `is ${quote(value)}. Make it an <array> of <string> entries.`);

    const distinct = [...new Set<unknown>(value)];
    const strays = distinct.filter((entry) => typeof entry !== 'string');
    if (strays.length > 0) return this.fail(key, `holds ${quoteSome(strays)}. Make every entry a <string>.`);

    const entries = new Set((distinct as string[]).map((entry) => entry.trim()));
    if (entries.delete('')) {
      if (entries.size === 0) return this.fail(key, 'holds only an empty entry. Fill it in, or remove it.');
      this.warn(key, 'has an empty entry, which is skipped. Remove it.');
    }
    return [...entries];
  }
}
