// Secrets are replaced, never hashed: a hash of a password can be guessed at. A change is shown by comparing the two sides.
import { isDeepStrictEqual } from 'node:util';
import { isFields } from '../common/fields.ts';
import type { State } from './state.ts';

const HIDDEN = '[hidden]';
const CHANGED = '[hidden, changed]';

const SECRET_WORD = 'passw(?:or)?d|passphrase|secret|token|credential|(?:private|api|access)[-_]?key';
const SECRET_FIELD = new RegExp(`${SECRET_WORD}|recoveryCodes|^(?:template|script|variables)$`, 'i');
/** Such as `passwordChangedAt` and `tokenId`. */
const ABOUT_A_SECRET = /(?:At|Id)$/;

const URLS = /(?<=:\/\/)\S+/g;
const ASSIGNMENT = new RegExp(`((?:${SECRET_WORD})=)[^\\s&]+`, 'gi');

/** A word of a command line. Quotes and template tags may hold spaces. */
const PARAMETER = /(?:"[^"]*"?|'[^']*'?|\{[{%][^]*?(?:[}%]\}|$)|\S)+/g;
/** Installers call their passwords anything, so what is shown is listed rather than what is hidden. */
const HARMLESS_PARAMETER =
  /^(?:(?:console|ip|boot|initrd|locale|keymap|loglevel|priority|auto|vga|net\.ifnames)=[\w.,:/-]*|quiet|splash|ro|rw|auto|autoinstall|text|inst\.text|nomodeset|single|debug|---?)$/;

/** Both sides without their secrets. One that differs from before is marked as changed. */
export function redact(before: State | null, after: State | null): { before: State | null; after: State | null } {
  return {
    before: before && redactState(before, before),
    after: after && redactState(after, before ?? after),
  };
}

function redactState(state: State, earlier: unknown): State {
  // A custom DHCP option can be an iSCSI login or a vendor's key.
  const isOption = 'code' in state && (state.type === 'text' || state.type === 'hex');
  return Object.fromEntries(
    Object.entries(state).map(([field, value]) => {
      const was = isFields(earlier) ? earlier[field] : undefined;
      const secret = (SECRET_FIELD.test(field) && !ABOUT_A_SECRET.test(field)) || (isOption && field === 'value');
      if (secret && value !== null && typeof value !== 'boolean') {
        return [field, isDeepStrictEqual(value, was) ? HIDDEN : CHANGED];
      }
      if (field === 'cmdline' && typeof value === 'string') return [field, redactCommandLine(value, was)];
      return [field, redactValue(value, was)];
    }),
  );
}

function redactValue(value: unknown, earlier: unknown): unknown {
  if (typeof value === 'string') return redactText(value, value === earlier ? HIDDEN : CHANGED);
  if (isFields(value)) return redactState(value, earlier);
  if (!Array.isArray(value)) return value;
  const items: unknown[] = Array.isArray(earlier) ? earlier : [];
  const byIdentity = new Map(items.map((item, index) => [identityOf(item) ?? index, item]));
  return value.map((item, index) => redactValue(item, byIdentity.get(identityOf(item) ?? index)));
}

/** Follows an answer file or an option to its earlier place in a list. */
function identityOf(item: unknown): string | undefined {
  const identity = isFields(item) ? (item.name ?? item.code) : item;
  return identity === undefined ? undefined : JSON.stringify(identity);
}

export function redactText(text: string, mark = HIDDEN): string {
  return text.replace(URLS, (rest) => redactUrl(rest, mark)).replace(ASSIGNMENT, `$1${mark}`);
}

/** People leave `/` and `@` in a password unescaped, so it is taken to reach the last `@`. Signed links keep theirs in the query. */
function redactUrl(afterScheme: string, mark: string): string {
  const at = afterScheme.lastIndexOf('@');
  const query = afterScheme.search(/[?#]/);
  if (query >= 0 && query < at) return mark;
  const place = afterScheme.slice(at + 1, query < 0 ? undefined : query);
  return `${at < 0 ? '' : `${mark}@`}${place}${query < 0 ? '' : `?${mark}`}`;
}

function redactCommandLine(line: string, earlier: unknown): string {
  const known = new Set(typeof earlier === 'string' ? earlier.match(PARAMETER) : []);
  return line.replace(PARAMETER, (parameter) => {
    if (HARMLESS_PARAMETER.test(parameter)) return parameter;
    const name = /^[\w./-]{1,64}=(?=[^=])/.exec(parameter)?.[0] ?? '';
    return name + (known.has(parameter) ? HIDDEN : CHANGED);
  });
}
