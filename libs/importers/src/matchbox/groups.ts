import { Label, type Match, Variables } from '@bootline/contract';
import type { ImportedMachine, Origin } from '../imported.ts';
import { describeOrigin, originOf, type Problems, Refusal } from '../problems.ts';
import { oneLine, quote } from '../text.ts';
import { notAMac, notAUuid, readMac, readUuid } from '../values.ts';
import type { JsonObject } from './json-file.ts';

export interface Group extends Origin {
  /** Its file's name, which unlike its id is sure to be there and to be its own. */
  key: string;
  name: string;
  profile: string;
  /** With `mac` and `uuid` in their usual spelling. */
  selector: Map<string, string>;
  variables: Record<string, unknown>;
}

const GROUP_FIELDS = ['id', 'name', 'profile', 'selector', 'metadata'];
const MAX_NAME_LENGTH = 150;

export const asName = (text: string | undefined): string => oneLine((text ?? '').slice(0, MAX_NAME_LENGTH));

export function readGroup(key: string, json: JsonObject, problems: Problems): Group {
  const profile = json.text('profile');
  if (!profile) throw new Refusal('It names no profile. Add "profile", or remove the file.', json.at());
  const selector = readSelector(json.object('selector'));
  // A misspelt "selector" would give the profile to every machine.
  json.reportUnknown(GROUP_FIELDS, problems, selector.size === 0 ? 'error' : 'warning');
  const selected = [...selector].map(([name, value]) => [name.toLowerCase(), value] as const);
  const variables = { ...json.object('metadata').toValue(), ...Object.fromEntries(selected) };
  const fault = Variables.safeParse(variables).error?.issues[0];
  if (fault) throw new Refusal(`The metadata ${fault.message}.`, json.at('metadata'));
  const name = asName(json.text('name')) || asName(json.text('id')) || asName(key);
  return { ...json.at('profile'), key, name, profile, selector, variables };
}

function readSelector(json: JsonObject): Map<string, string> {
  const selector = new Map<string, string>();
  for (const key of json.keys) {
    const text = json.text(key) ?? '';
    const own = key.toLowerCase();
    if (own === 'mac' || own === 'uuid') {
      const value = own === 'mac' ? readMac(text) : readUuid(text.trim());
      if (!value) throw new Refusal(own === 'mac' ? notAMac(text) : notAUuid(text), json.at(key));
      selector.set(own, value);
    } else if (/^[^=]+$/.test(key) && text && Label.safeParse(`${key}=${text}`).data === `${key}=${text}`) {
      selector.set(key, text);
    } else {
      const advice = 'a name without "=", and a value of one short line with no space at its end';
      throw new Refusal(`The selector ${quote(key)} needs ${advice}.`, json.at(key));
    }
  }
  return selector;
}

/** What a machine tells our own loaders too is matched as a fact. The rest can only come in a URL. */
export function matchOf({ selector }: Group): Match {
  const match: Match = {};
  for (const [key, value] of selector) {
    if (key === 'mac') match.macs = [value];
    else if (key === 'uuid') match.uuids = [value];
    else if (key === 'serial' && !/[*?]/.test(value)) match.serials = [value];
    else match.query = [...(match.query ?? []), `${key}=${value}`].sort();
  }
  return match;
}

/** The most selectors win. Of as many, the one whose sorted `k=v,k=v` sorts last. */
export function inPrecedence(groups: Group[], problems: Problems): Group[] {
  const inBytes = (text: string): Buffer => Buffer.from(text);
  const ranked = groups
    .map((group) => {
      const pairs = [...group.selector].map(([key, value]) => inBytes(`${key}=${value}`)).sort(Buffer.compare);
      return { group, text: inBytes(pairs.join(',')) };
    })
    .sort((a, b) => b.group.selector.size - a.group.selector.size || Buffer.compare(b.text, a.text));
  for (const [index, { group, text }] of ranked.entries()) {
    const before = ranked[index - 1];
    if (!before?.text.equals(text)) continue;
    const message = `Its selector is that of ${describeOrigin(before.group)}, and Matchbox could choose either. Remove one.`;
    problems.add('error', group, message);
  }
  return ranked.map(({ group }) => group);
}

/** One for each MAC address or UUID, though a staged install has a group for each stage. */
export function machinesOf(groups: Group[]): ImportedMachine[] {
  const machines: ImportedMachine[] = [];
  const known = new Map<string | undefined, ImportedMachine>();
  // Those that have a MAC address come first, so that a group with only the UUID finds its machine.
  for (const group of [true, false].flatMap((has) => groups.filter(({ selector }) => selector.has('mac') === has))) {
    const [mac, uuid] = [group.selector.get('mac'), group.selector.get('uuid')];
    if (!mac && !uuid) continue;
    const fresh: ImportedMachine = { name: group.name, macs: mac ? [mac] : [], address: null, ...originOf(group) };
    const machine = known.get(mac ?? uuid) ?? fresh;
    if (machine === fresh) machines.push(fresh);
    if (uuid && !known.has(uuid)) known.set((machine.uuid ??= uuid), machine);
    known.set(mac ?? uuid, machine);
  }
  return machines;
}
