import type { Entitlement, Match, TimeWindow } from '@bootline/contract/client';
import { firmwareName } from '../firmware/vocabulary.ts';
import { formatList } from '../text/format.ts';
import { formatMinute } from '../text/local-time.ts';

type NameOf = (id: string) => string;

export const DAY_NAMES = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];

/** A rule as a sentence or two. */
export function describeRule(rule: Entitlement, imageNameOf: NameOf, networkNameOf: NameOf): string {
  const effect = describeEffect(rule, describeMatch(rule.match, networkNameOf), imageNameOf);
  const when = describeWindow(rule.match.window ?? {});
  return when ? `${effect} This holds ${when}.` : effect;
}

function describeEffect(rule: Entitlement, who: string, nameOf: NameOf): string {
  const names = rule.imageIds.map(nameOf);
  if (rule.effect === 'deny') return `${who} is denied ${formatList(names, 'and') || 'all images'}.`;

  const fallback = rule.defaultImageId && nameOf(rule.defaultImageId);
  if (names.length === 0) return fallback ? `${who} starts ${fallback} by default.` : `${who} is allowed nothing more.`;
  const allowed = `${who} may boot ${formatList(names, 'and')}`;
  if (!fallback) return `${allowed}.`;
  const onlyImage = names.length === 1 && rule.imageIds[0] === rule.defaultImageId;
  return `${allowed}, and starts ${onlyImage ? 'it' : fallback} by default.`;
}

function describeMatch(match: Match, networkNameOf: NameOf): string {
  const anyOf = (words: string, values: string[] | undefined): string | undefined =>
    values && `${words} ${formatList(values, 'or')}`;
  const conditions = [
    anyOf('made by', match.vendors),
    anyOf('of model', match.models),
    anyOf('with MAC address', match.macs),
    anyOf('with serial number', match.serials),
    anyOf('with UUID', match.uuids),
    anyOf('labelled', match.labels),
    match.query && `asking with ${formatList(match.query, 'and')}`,
    anyOf('on', match.networks?.map(networkNameOf)),
    anyOf('starting as', match.firmware?.map(firmwareName)),
  ].filter(Boolean);
  return conditions.length === 0 ? 'Every machine' : `A machine ${conditions.join(' and ')}`;
}

function describeWindow({ from, until, weekly }: TimeWindow): string {
  const dates = [from && `from ${formatMinute(from)}`, until && `until ${formatMinute(until)}`].filter(Boolean);
  const hours =
    weekly &&
    `${describeDays(weekly.days)} from ${weekly.start} to ${weekly.end}` +
      `${weekly.end <= weekly.start ? ' the next day' : ''} (${weekly.timeZone})`;
  return [hours, dates.join(' ')].filter(Boolean).join(', ');
}

function describeDays(days: number[]): string {
  const names = DAY_NAMES.filter((_, index) => days.includes(index + 1));
  if (names.length === DAY_NAMES.length) return 'every day';
  const unbroken = names.length > 2 && Math.max(...days) - Math.min(...days) === names.length - 1;
  return unbroken ? `${names[0]} to ${names.at(-1)}` : `on ${formatList(names, 'and', DAY_NAMES.length)}`;
}

/** The server refuses an empty list, which could mean "any" or "none". In a form, an empty field means "any". */
export function withoutEmptyConditions(match: Match): Match {
  return Object.fromEntries(Object.entries(match).filter(([, value]) => Object.values(value ?? []).some(Boolean)));
}
