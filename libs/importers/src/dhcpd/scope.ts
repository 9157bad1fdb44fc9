// The parameters of one block, on top of those that it inherits.
import type { CustomOption } from '@bootline/contract';
import { formatIpv4 } from '@bootline/dhcp';
import { ALWAYS, type BootChoice, type When } from '../boot-plan.ts';
import { BOOT_FILE, type GivenOption, optionCode, TFTP_SERVER } from '../dhcp-options.ts';
import type { Origin } from '../imported.ts';
import type { Reading } from '../reading.ts';
import { conditionOf, UNKNOWN_CONDITION } from './conditions.ts';
import { type Statement, textOf } from './statements.ts';

export interface Scope {
  options: GivenOption[];
  boot: BootChoice[];
  nextServer?: string;
  leaseSeconds?: number;
  noBooting?: Origin;
  knownOnly?: boolean;
}

/** From `option NAME code N = TYPE`. */
export type Definitions = Map<string, Pick<GivenOption, 'code' | 'type'>>;

const TYPES = new Map<string, CustomOption['type']>([
  ...(['text', 'string'] as const).map((name) => [name, 'text'] as const),
  ['ip-address', 'addresses'],
  ['array of ip-address', 'addresses'],
  ['boolean', 'boolean'],
  ['unsigned integer 8', 'uint8'],
  ['unsigned integer 16', 'uint16'],
  ['unsigned integer 32', 'uint32'],
]);

export class ScopeReader {
  private readonly definitions: Definitions = new Map();
  private readonly reading: Reading;

  constructor(reading: Reading) {
    this.reading = reading;
  }

  /** A parameter holds for its whole block, wherever it stands. Gives the statements that are not parameters. */
  read(statements: Statement[], scope: Scope, when: When = ALWAYS): Statement[] {
    /** Holds where no earlier branch of this `if` did. Undefined after one that is not understood. */
    let otherwise: When | undefined;
    return statements.filter((statement) => {
      const { keyword, words, body, at } = statement;
      if (!body) return !this.parameter(statement, scope, when);
      if (!['if', 'elsif', 'else'].includes(keyword)) return true;
      const reached = keyword === 'if' ? when : otherwise;
      const expression = words.join(' ').replace(/^if\b/, '').replace('! =', '!=');
      const test = expression ? conditionOf(expression) : ALWAYS;
      otherwise = reached && test && ((client) => reached(client) && !test(client));
      if (reached && test) this.conditional(body, scope, (client) => reached(client) && test(client));
      else this.reading.leaveOut(at, `${keyword} ${expression}`.trim(), UNKNOWN_CONDITION);
      return false;
    });
  }

  conditional(body: Statement[], scope: Scope, when: When): void {
    const inner: Scope = { options: [], boot: [] };
    for (const { keyword, at } of this.read(body, inner, when))
      this.reading.leaveOut(at, keyword, 'only a boot file can depend on a condition');
    for (const choice of inner.boot) scope.boot.push({ ...choice, server: choice.server ?? inner.nextServer });
  }

  private parameter({ keyword, words, at }: Statement, scope: Scope, when: When): boolean {
    // A leases file writes `supersede server.filename = "…"` for `filename "…"`.
    const prefixed = keyword === 'option' || keyword === 'supersede';
    const name = (prefixed ? (words[0] ?? '') : keyword).toLowerCase().replace(/^(?:server|dhcp)\./, '');
    const given = words.slice(prefixed ? 1 : 0).filter((word) => word !== '=');
    const values = given.filter((word) => word !== ',').map(textOf);
    const [value = ''] = values;
    const code = this.definitions.get(name)?.code ?? optionCode(name);
    // Two strings with no comma between them are two statements with no semicolon.
    if (
      given.length > 1 &&
      given[1] !== ',' &&
      /^(?:filename|next-server|default-lease-time)$/.test(name) &&
      given[1] !== '('
    )
      this.reading.error(at, `"${name}" lacks its semicolon.`);

    if (keyword === 'option' && (name === 'space' || given[0] === 'code')) this.define(name, values);
    else if (given.includes('(')) {
      if (!prefixed && name !== 'filename') return false;
      this.reading.leaveOut(at, name, 'its value is an expression');
    } else if (name === 'filename' || (prefixed && code === BOOT_FILE)) {
      scope.boot.push({ file: value, when, at });
    } else if (name === 'next-server' || (prefixed && code === TFTP_SERVER)) scope.nextServer = addressIn(value);
    else if (when !== ALWAYS) return false;
    else if (prefixed) scope.options.push({ name, code, values, at, ...this.typeOf(name, given[0]) });
    else if (name === 'default-lease-time' && /^\d+$/.test(value)) scope.leaseSeconds = Number(value);
    else if (!['allow', 'deny', 'ignore'].includes(name)) return false;
    else if (value === 'booting') scope.noBooting = name === 'allow' ? undefined : at;
    else if (value === 'unknown-clients') scope.knownOnly = name !== 'allow';
    else return false;
    return true;
  }

  /** A `string` is text in quotes, or bytes without. */
  private typeOf(name: string, word = ''): Pick<GivenOption, 'type'> {
    const type = this.definitions.get(name)?.type;
    return { type: type === 'text' && !word.startsWith('"') ? 'hex' : type };
  }

  private define(name: string, [, code, ...type]: string[]): void {
    // The code of an option in a space of its own is not a DHCP option's, PXELINUX's aside.
    if (name === 'space' || name.includes('.')) return;
    this.definitions.set(name, { code: Number(code), type: TYPES.get(type.join(' ')) });
  }
}

/** A leases file writes an address as `c0:a8:00:01`. */
function addressIn(value: string): string {
  if (!/^[\da-f]{1,2}(?::[\da-f]{1,2}){3}$/i.test(value)) return value;
  return formatIpv4(value.split(':').reduce((sum, byte) => sum * 256 + parseInt(byte, 16), 0));
}

export const withServer = ({ boot, nextServer }: Scope): BootChoice[] =>
  boot.map((choice) => ({ ...choice, server: choice.server ?? nextServer }));
