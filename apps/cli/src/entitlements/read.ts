import type { Match, TimeWindow } from '@bootline/contract/client';
import { printJson, printLines } from '../output.ts';
import type { Context } from '../remote/action.ts';
import { allImages, allNetworks, findEntitlement, namesOf, pickImage } from '../remote/naming.ts';
import { everyPage } from '../remote/pages.ts';
import { reportList } from '../remote/report.ts';
import { localTime, printFields } from '../remote/table.ts';
import { CONDITIONS } from './command.ts';

const SHOWN_IN_LIST = 3;
const DAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];

function windowText({ from, until, weekly }: TimeWindow): string {
  const days = weekly?.days.map((day) => DAYS[day - 1]).join(',');
  return [
    from && `from ${localTime(from)}`,
    until && `until ${localTime(until)}`,
    weekly && `${days} ${weekly.start}-${weekly.end} ${weekly.timeZone}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function conditionsOf(match: Match, networkName: (id: string) => string | null, most = Infinity): string[] {
  const lists = CONDITIONS.flatMap(([flag, field]) => {
    const values: string[] = match[field] ?? [];
    const shown = values.slice(0, most).map((value) => (field === 'networks' ? networkName(value) : value));
    const joint = field === 'query' ? ' and ' : ' or ';
    const more = values.length > most ? `${joint}${values.length - most} more` : '';
    return values.length > 0 ? [`${flag} ${shown.join(joint)}${more}`] : [];
  });
  return [...(lists.length > 0 ? lists : ['every machine']), ...(match.window ? [windowText(match.window)] : [])];
}

export async function list({ api, flags }: Context<{ image?: string }>): Promise<void> {
  const [images, networks] = await Promise.all([allImages(api), allNetworks(api)]);
  const imageId = flags.image === undefined ? undefined : pickImage(images, flags.image).id;
  const [imageName, networkName] = [namesOf(images), namesOf(networks)];
  reportList(flags, await everyPage((page) => api('GET /entitlements', { query: { ...page, imageId } })), {
    headings: ['POSITION', 'NAME', 'EFFECT', 'IMAGES', 'DEFAULT', 'FOR'],
    row: (rule) => [
      ...[rule.position, rule.name, rule.effect, rule.imageIds.map(imageName).join(', ')],
      ...[imageName(rule.defaultImageId), conditionsOf(rule.match, networkName, SHOWN_IN_LIST).join('; ')],
    ],
    ifEmpty: 'No rules. Add one with "bootline entitlements add".',
  });
}

export async function show({ api, flags }: Context, name: string): Promise<void> {
  const rule = await findEntitlement(api, name);
  if (flags.json) return printJson(rule);
  const imageName = namesOf(await allImages(api));
  const conditions = conditionsOf(rule.match, namesOf(await allNetworks(api)));
  printLines(rule.name);
  printFields([
    ['Id', rule.id],
    ['Position', rule.position],
    ['Effect', rule.effect],
    ['Images', rule.imageIds.map(imageName).join(', ')],
    ['Default', imageName(rule.defaultImageId)],
    ...(rule.variables ? [['Variables', Object.keys(rule.variables).join(', ')] as [string, string]] : []),
    ...conditions.map((text, index): [string, string] => [index === 0 ? 'For' : 'And', text]),
  ]);
}
