// ISC dhcpd.conf and dhcpd.leases.
import type { Match } from '@bootline/contract';
import { cidrContains } from '@bootline/dhcp';
import { type GivenOption, machineSettingsOf, networkSettingsOf } from '../dhcp-options.ts';
import { Refusal } from '../problems.ts';
import type { Range, Reading } from '../reading.ts';
import { quote, type Source } from '../text.ts';
import { cidrOf, isIpv4, notAnAddress } from '../values.ts';
import { conditionOf, UNKNOWN_CONDITION } from './conditions.ts';
import { readHost } from './host.ts';
import { isLeasesFile, readLeases } from './leases.ts';
import { type Scope, ScopeReader, withServer } from './scope.ts';
import { parseStatements, type Statement, textOf } from './statements.ts';

const MOST_INHERITED = 500;

/** `forHosts` is what only a machine can carry: what a `group` sets, or the top of a file that has no subnet. */
interface Context {
  scope: Scope;
  forHosts: Pick<Scope, 'options' | 'boot'>;
  /** Ranges of a shared network's pools, which belong to whichever of its subnets holds them. */
  ranges: Range[];
}

/** Gives the format that the file turned out to have. */
export async function readDhcpd(reading: Reading, source: Source): Promise<'dhcpd' | 'dhcpd-leases'> {
  const statements = await parseStatements(reading, source);
  const leases = isLeasesFile(statements);
  const reader = new DhcpdReader(reading, hasSubnet(statements));
  const nothing = { options: [], boot: [] };
  reader.block('top', leases ? readLeases(reading, statements) : statements, {
    scope: nothing,
    forHosts: nothing,
    ranges: [],
  });
  return leases ? 'dhcpd-leases' : 'dhcpd';
}

const hasSubnet = (statements: Statement[]): boolean =>
  statements.some(({ keyword, body }) => body && (keyword === 'subnet' || hasSubnet(body)));

class DhcpdReader {
  private readonly reading: Reading;
  private readonly scopes: ScopeReader;
  private readonly subnets: boolean;

  constructor(reading: Reading, subnets: boolean) {
    this.reading = reading;
    this.scopes = new ScopeReader(reading);
    this.subnets = subnets;
  }

  block(kind: string, body: Statement[], outer: Context, head?: Statement): void {
    const { reading } = this;
    const own: Scope = { options: [], boot: [] };
    const rest = this.scopes.read(body, own).filter((statement) => !this.readClass(statement, own));
    const scope = { ...outer.scope, ...own, ...joined(outer.scope, own) };
    if (scope.options.length + scope.boot.length > MOST_INHERITED)
      throw new Refusal(`More than ${MOST_INHERITED} options apply to one block.`, head?.at);
    const ofHosts = kind === 'group' || kind === 'host' || !this.subnets;
    const forHosts = ofHosts ? joined(outer.forHosts, own) : outer.forHosts;
    if (kind === 'host' && head) return this.host(head, rest, { ...scope, ...forHosts }, own);

    const ranges = kind === 'subnet' || kind === 'shared-network' ? [] : outer.ranges;
    const declarations = kind === 'subnet' || kind === 'shared-network' ? this.takeRanges(rest, scope, ranges) : rest;
    if (kind === 'subnet' && head) this.subnet(head, scope, ranges, outer.ranges);
    if (kind === 'top' && !this.subnets && !rest.some(({ body }) => body)) {
      this.bootForAll({}, scope);
      for (const { at, name } of scope.options)
        reading.leaveOut(at, name, 'the file has no subnet or host to give it to');
    }
    for (const statement of declarations) {
      const { keyword, words, body, at } = statement;
      if (body && ['host', 'group', 'subnet', 'shared-network'].includes(keyword))
        this.block(keyword, body, { scope, forHosts, ranges }, statement);
      else if (keyword === 'subnet6') reading.leaveOut(at, keyword, 'Bootline hands out no IPv6 addresses');
      else if (keyword === 'use-host-decl-names') reading.leaveOut(at, keyword, "a machine's name is always sent");
      else if (body && words.includes('host')) reading.error(at, `${quote(keyword)} lacks its semicolon.`);
      else reading.leaveOut(at, /^(?:allow|deny|ignore)$/.test(keyword) ? [keyword, ...words].join(' ') : keyword);
    }
    if (kind === 'shared-network')
      for (const range of ranges) reading.warn(range, 'This range is in none of its subnets, and is left out.');
  }

  /** A class counts for the boot file that it chooses. */
  private readClass({ keyword, words, body, at }: Statement, scope: Scope): boolean {
    if (keyword !== 'class' || !body) return false;
    const match = body.find((statement) => statement.keyword === 'match');
    const when = match?.words[0] === 'if' ? conditionOf(match.words.slice(1).join(' ')) : undefined;
    const before = scope.boot.length;
    if (when)
      this.scopes.conditional(
        body.filter((statement) => statement !== match),
        scope,
        when,
      );
    const why = when ? 'a class counts only for its boot file' : UNKNOWN_CONDITION;
    if (scope.boot.length === before) this.reading.leaveOut(at, `class ${textOf(words[0])}`, why);
    return true;
  }

  /** Gives the other statements. A pool that is closed to some clients is left out: Bootline's is open to all. */
  private takeRanges(statements: Statement[], scope: Scope, into: Range[]): Statement[] {
    const { reading } = this;
    const take = ({ keyword, words, at }: Statement, open: boolean): boolean => {
      if (keyword !== 'range') return false;
      const [first = '', last = first, ...more] = words.filter((word) => word !== 'dynamic-bootp');
      const wrong = [first, last].find((address) => !isIpv4(address));
      if (more.length > 0) reading.error(at, '"range" lacks its semicolon.');
      else if (wrong !== undefined) reading.error(at, notAnAddress(wrong));
      else if (open) into.push({ first, last, ...at });
      else reading.leaveOut(at, 'range', 'it is for some clients only, and a pool in Bootline is for all');
      return true;
    };
    return statements.filter((statement) => {
      const { keyword, body } = statement;
      if (keyword !== 'pool' || !body) return !take(statement, !scope.knownOnly);
      const limits = body.filter(
        ({ keyword, words }) => /^(?:allow|deny)$/.test(keyword) && !/^(?:all|dynamic) /.test(`${words.join(' ')} `),
      );
      const closed = body.some(({ keyword, words }) => keyword === 'deny' && words[0] === 'all');
      for (const inner of body) {
        if (!take(inner, limits.length === 0 && !closed && !scope.knownOnly) && !limits.includes(inner))
          reading.leaveOut(inner.at, inner.keyword, 'a pool has no settings of its own. Move it to the subnet');
      }
      return false;
    });
  }

  private subnet({ words, at }: Statement, scope: Scope, ranges: Range[], shared: Range[]): void {
    const { reading } = this;
    const [address = '', , mask = ''] = words;
    const cidr = cidrOf(address, mask);
    if (!cidr) return reading.error(at, 'Write a subnet as "subnet 192.0.2.0 netmask 255.255.255.0".');
    const mine = shared.filter(({ first }) => cidrContains(cidr, first));
    if (mine.length > 0) shared.splice(0, shared.length, ...shared.filter(({ first }) => !cidrContains(cidr, first)));
    const { leaseSeconds, options } = scope;
    const settings = { ...networkSettingsOf(reading, options), ...(leaseSeconds !== undefined && { leaseSeconds }) };
    reading.addNetwork({ cidr, mode: 'reserved', ...settings, ...at }, [...ranges, ...mine]);
    this.bootForAll({ networks: [cidr] }, scope);
  }

  /** Such a rule reaches strangers too, so it is made only where dhcpd would have answered them. */
  private bootForAll(match: Match, scope: Scope): void {
    const { reading } = this;
    if (scope.noBooting)
      reading.leaveOut(scope.noBooting, 'deny booting', 'for a whole network. Its boot files are left out instead');
    else if (!scope.knownOnly) reading.addBoot(match, withServer(scope));
    else
      for (const { at, file } of scope.boot)
        reading.leaveOut(at, file, 'it is for known clients only. Name it in a group with their hosts');
  }

  private host(head: Statement, statements: Statement[], scope: Scope, own: Scope): void {
    const { reading } = this;
    const machine = readHost(reading, head, statements);
    if (!machine) return;
    if (own.leaseSeconds !== undefined)
      reading.leaveOut(head.at, 'default-lease-time', 'it is set for a whole network');
    const macs = reading.addMachine({ ...machine, ...machineSettingsOf(reading, machine.name, scope.options) });
    if (scope.noBooting) reading.boot.deny(scope.noBooting, { macs });
    else reading.addBoot({ macs }, withServer(scope));
  }
}

const joined = (outer: Context['forHosts'], own: Scope): { options: GivenOption[]; boot: Scope['boot'] } => ({
  options: [...outer.options, ...own.options],
  boot: [...outer.boot, ...own.boot],
});
