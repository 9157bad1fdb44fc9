import type { Firmware, OutsideWord, PolicyImage } from '@bootline/policy';

/** What an outside API can be told about a machine. */
export interface Asker {
  mac: string;
  firmware: Firmware;
  model?: string;
  uuid?: string | null;
  address: string | null;
  networkId?: string | null;
  /** DHCP's option 93, and how that firmware fetches. */
  architecture?: number;
  transport?: 'tftp' | 'http';
  /** Its network is only watched. Undefined when no machine is asking, as in `explain`. */
  watched?: boolean;
  /** It is a running system that wants only an address; `leased` if it holds `address` from us. */
  system?: true;
  leased?: boolean;
}

export interface ApiReply {
  status: number;
  text: string;
}

/** The images that the API names, its default first; or why it names none, as in "answered 404"; or a whole word. */
export type Reading = [PolicyImage, ...PolicyImage[]] | string | OutsideWord;

/** All that differs from one outside API to the next. */
export interface OutsideApi {
  /** Such as "the Pixiecore API at 192.0.2.5:4242". */
  service: string;
  /** How long an answer that names images is kept. */
  keepMs: number;
  /** In place of the common one. */
  timeoutMs?: number;
  governs(asker: Asker): boolean;
  /** The word on a machine that the service need not be asked about. */
  known?(asker: Asker): OutsideWord | undefined;
  /** Makes a word, which several machines' requests may share, into the one for this request. */
  finish?(word: OutsideWord, asker: Asker): OutsideWord;
  /** Also the cache's key, so two requests share an answer exactly when the API could not tell them apart. */
  urlFor(asker: Asker): string;
  /** Gets every reply but a 5xx. Throws a `Nonsense` for one that cannot be used. */
  read(reply: ApiReply): Reading | Promise<Reading>;
}

/** The message says what is wrong with an answer, in lower case and without a full stop. */
export class Nonsense extends Error {}

export function serviceName(protocol: string, url: string): string {
  return `the ${protocol} API at ${new URL(url).host}`;
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function jsonObjectIn(text: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new Nonsense(text.trim() ? `it is not JSON, and begins ${quoted(text.trim())}` : 'it is empty');
  }
  if (!isObject(value)) throw new Nonsense('it is not a JSON object');
  return value;
}

/** A piece of an answer, fit for the history: short, on one line, and without a URL's password or query. */
export function quoted(text: string): string {
  const shown = text
    .slice(0, 1000)
    .replace(/\/\/[^/\s]*@/g, '//')
    .replace(/(\/[^\s?]*)\?\S*/g, '$1');
  return `"${shown.slice(0, 80).replace(/[^ -~]+/g, ' ')}${shown.length > 80 ? '…' : ''}"`;
}
