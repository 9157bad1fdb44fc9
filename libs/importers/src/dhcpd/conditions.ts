// The conditions by which dhcpd and Kea choose a boot file: architecture, vendor class and iPXE.
import type { When } from '../boot-plan.ts';

const LONGEST = 2000;

/** Each gets the expression without quotes, brackets or spaces. dhcpd's spelling comes first, then Kea's. */
const TESTS: [RegExp, (found: string[]) => When][] = [
  [
    /^(?:option[\w.-]*(?:arch|pxe-system-type)[\w-]*=00:?|option\[(?:93|client-system)\]\.hex==0x00)([\da-f]{1,2})$/i,
    ([code = '']) =>
      ({ architecture }) =>
        architecture === parseInt(code, 16),
  ],
  [
    /^substring(?:optionvendor-class-identifier|option\[(?:60|vendor-class-identifier)\]\.(?:hex|text)),(\d+),(\d+)==?(.*)$/i,
    ([start, length, text]) =>
      ({ vendorClass }) =>
        vendorClass.slice(Number(start), Number(start) + Number(length)) === text,
  ],
  [
    /^(?:optionuser-class=|option\[(?:77|user-class)\]\.(?:hex|text)==|substringoption\[77\]\.hex,0,4==)iPXE$|^existsuser-class$|^existsipxe\.\w+$|^option\[(?:175|77)\]\.exists$/,
    () =>
      ({ ipxe }) =>
        ipxe,
  ],
];

function testOf(text: string): When | undefined {
  const negated = /^\(*\s*not\b|!=/.test(text);
  const bare = text
    .replace(/^\(*\s*not\b/, '')
    .replace('!=', '=')
    .replace(/["'()\s]/g, '');
  for (const [pattern, build] of TESTS) {
    const found = pattern.exec(bare);
    if (!found) continue;
    const test = build(found.slice(1));
    return negated ? (client) => !test(client) : test;
  }
  return undefined;
}

/** Undefined for one that is not understood. That includes `and` mixed with `or`, and a `not` that might span either. */
export function conditionOf(expression: string): When | undefined {
  if (expression.length > LONGEST) return undefined;
  const any = /\bor\b/.test(expression);
  if ((any && /\band\b/.test(expression)) || /\bnot\s*\(.*\b(?:and|or)\b/.test(expression)) return undefined;
  const tests = expression.split(/\b(?:and|or)\b/).map((part) => testOf(part.trim()));
  if (!tests.every((test) => test !== undefined)) return undefined;
  return (client) => (any ? tests.some((test) => test(client)) : tests.every((test) => test(client)));
}

export const UNKNOWN_CONDITION = 'only conditions on the architecture, the vendor class and iPXE are understood';
