import { ProbeFailure } from '../steps.ts';

/** The probe has one interface, so these all name the same settings. */
const OWN_SCOPE = /^(?:net[0X]|smbios|builtin)(?:\.dhcp)?\//;
const HEX_SEPARATORS = new Map([
  ['hex', ':'],
  ['hexhyp', '-'],
  ['hexraw', ''],
]);
/** A value can hold `${…}` itself, and so grow for ever. */
const MAX_EXPANSIONS = 256;
const MAX_WORD_LENGTH = 65_536;

/** Unlike decodeURIComponent it takes any text. */
export function percentDecode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

function parseName(reference: string): { name: string; type: string | undefined } {
  const [name = '', type] = reference.replace(OWN_SCOPE, '').split(':');
  return { name, type };
}

/** iPXE's variables, which a script reads as `${scope/name:type}`. */
export class IpxeSettings {
  readonly #values = new Map<string, string>();

  constructor(initial: Record<string, string | undefined>) {
    for (const [name, value] of Object.entries(initial)) if (value) this.#values.set(name, value);
  }

  set(reference: string, text: string): void {
    const { name, type } = parseName(reference);
    this.#values.set(name, type === 'uristring' ? percentDecode(text) : text);
  }

  get(reference: string): string {
    const { name, type = '' } = parseName(reference);
    const value = this.#values.get(name) ?? '';
    if (type === 'uristring') return encodeURIComponent(Buffer.from(value).toString());
    const separator = HEX_SEPARATORS.get(type);
    if (separator === undefined) return value;
    const hex = name === 'mac' ? value.replaceAll(':', '') : Buffer.from(value).toString('hex');
    return hex.match(/../g)?.join(separator) ?? '';
  }

  /** As iPXE does it: the innermost reference first, then the whole result again. */
  expand(word: string): string {
    for (let text = word, round = 0; round < MAX_EXPANSIONS && text.length <= MAX_WORD_LENGTH; round++) {
      const first = text.indexOf('${');
      const end = first < 0 ? -1 : text.indexOf('}', first);
      if (end < 0) return text;
      const start = text.lastIndexOf('${', end);
      text = text.slice(0, start) + this.get(text.slice(start + 2, end)) + text.slice(end + 1);
    }
    throw new ProbeFailure(`The script's "${word.slice(0, 60)}" expands without end`, 'Correct the script.');
  }
}
