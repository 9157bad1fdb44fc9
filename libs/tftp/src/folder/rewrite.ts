import { isIPv6 } from 'node:net';
import { FileRefusal } from './refusal.ts';
import type { RewriteRule } from './rewrite-rules.ts';

export interface Asker {
  address: string;
  direction: 'read' | 'write';
}

const MAX_REWRITES = 1024;
const MAX_NAME_LENGTH = 1024;

/** Runs the rules from the top. Throws a FileRefusal for a name that a rule refuses, or on which they never end. */
export function rewriteName(rules: readonly RewriteRule[], requested: string, { address, direction }: Asker): string {
  const others = [direction === 'read' ? 'P' : 'G', isIPv6(address) ? '4' : '6'];
  let name = requested;
  let steps = 0;
  const step = (): void => {
    if (++steps > MAX_REWRITES || name.length > MAX_NAME_LENGTH)
      throw new FileRefusal('failed', 'the rewrite rules never end for this name.');
  };
  for (let at = 0, rule = rules[0]; rule; rule = rules[++at]) {
    const { flags, pattern, replacement } = rule;
    if (others.some((flag) => flags.includes(flag))) continue;
    let match = pattern.exec(name);
    if ((match === null) !== flags.includes('~')) continue;
    if (flags.includes('a')) throw new FileRefusal('forbidden', `the rule "${flags} ${pattern.source}" refuses it.`);
    for (; match && flags.includes('r'); match = flags.includes('g') ? pattern.exec(name) : null) {
      name =
        name.slice(0, match.index) + expand(replacement, match, address) + name.slice(match.index + match[0].length);
      step();
    }
    if (flags.includes('e')) break;
    if (flags.includes('s')) {
      step();
      at = -1;
    }
  }
  return name;
}

function expand(replacement: string, match: RegExpExecArray, address: string): string {
  let letters = 'E';
  return replacement.replace(/\\(.)|[^\\]+/gs, (plain, escaped: string | undefined) => {
    if (escaped !== undefined && 'ULE'.includes(escaped)) {
      letters = escaped;
      return '';
    }
    const text = escaped === undefined ? plain : valueOf(escaped, match, address);
    return letters === 'U' ? text.toUpperCase() : letters === 'L' ? text.toLowerCase() : text;
  });
}

function valueOf(escaped: string, match: RegExpExecArray, address: string): string {
  if (/\d/.test(escaped)) return match[Number(escaped)] ?? '';
  if (escaped === 'i') return address;
  return escaped === 'x' ? hexOf(address).toUpperCase() : escaped;
}

function hexOf(address: string): string {
  if (!isIPv6(address)) return Buffer.from(address.split('.').map(Number)).toString('hex');
  const digits = (groups: string): string => groups.replace(/([^:]+):?/g, (_, group: string) => group.padStart(4, '0'));
  const [head = '', tail = ''] = address.split('::').map(digits);
  return head + tail.padStart(32 - head.length, '0');
}
