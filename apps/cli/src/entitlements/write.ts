import type { Client, EntitlementPatch, Match } from '@bootline/contract/client';
import { UsageError } from '../errors.ts';
import type { Context } from '../remote/action.ts';
import { reportDryRun } from '../remote/impact.ts';
import { allImages, allNetworks, findEntitlement, pick, pickImage } from '../remote/naming.ts';
import { report } from '../remote/report.ts';
import { CONDITIONS } from './command.ts';

type RuleFlags = Pick<EntitlementPatch, 'name' | 'effect' | 'position'> &
  Partial<Record<(typeof CONDITIONS)[number][0] | 'image' | 'clear', string[]>> &
  Partial<Record<'default' | 'from' | 'until', string>> &
  Partial<Record<'everyMachine' | 'dryRun', true>>;

export async function add({ api, flags }: Context<RuleFlags>, name: string): Promise<void> {
  if (!flags.image && !flags.default) throw new UsageError('Give the images that the rule is about, with --image.');
  const match = await matchFrom(api, flags, {});
  const body = {
    ...(await imagesFrom(api, flags)),
    name,
    effect: flags.effect ?? 'allow',
    match,
    position: flags.position,
  };
  body.imageIds ??= body.defaultImageId ? [body.defaultImageId] : [];
  if (flags.dryRun) return reportDryRun(flags, await api.preview('POST /entitlements', { body }));
  const rule = await api('POST /entitlements', { body });
  report(flags, rule, `Added "${rule.name}" at position ${rule.position}.`);
}

export async function edit({ api, flags }: Context<RuleFlags>, text: string): Promise<void> {
  const { name, effect, position, clear = [] } = flags;
  const both = clear.find((field) => field in flags);
  if (both) throw new UsageError(`--${both} and --clear ${both} disagree. Leave one out.`);
  const before = await findEntitlement(api, text);
  const rematches =
    [...CONDITIONS.map(([flag]) => flag), 'from', 'until', 'everyMachine'].some((flag) => flag in flags) ||
    clear.some((field) => field !== 'default');
  const match = rematches ? await matchFrom(api, flags, before.match) : undefined;
  const body = { name, effect, position, match, ...(await imagesFrom(api, flags)) };
  if (Object.values(body).every((value) => value === undefined))
    throw new UsageError('Say what to change, such as --image. See --help.');
  const request = { params: { id: before.id }, body, ifMatch: before.etag };
  if (flags.dryRun) return reportDryRun(flags, await api.preview('PATCH /entitlements/:id', request));
  const rule = await api('PATCH /entitlements/:id', request);
  report(flags, rule, `Changed "${rule.name}".`);
}

export async function remove({ api, flags }: Context<RuleFlags>, text: string): Promise<void> {
  const rule = await findEntitlement(api, text);
  const request = { params: { id: rule.id } };
  if (flags.dryRun) return reportDryRun(flags, await api.preview('DELETE /entitlements/:id', request));
  await api('DELETE /entitlements/:id', request);
  report(flags, rule, `Removed "${rule.name}".`);
}

async function imagesFrom(
  api: Client,
  flags: RuleFlags,
): Promise<Pick<EntitlementPatch, 'imageIds' | 'defaultImageId'>> {
  const images = await allImages(api);
  const idOf = (text: string): string => pickImage(images, text).id;
  const given = flags.default === undefined ? undefined : idOf(flags.default);
  return { imageIds: flags.image?.map(idOf), defaultImageId: flags.clear?.includes('default') ? null : given };
}

/** A forgotten flag must not give an installer to every machine, so that has to be asked for. */
async function matchFrom(api: Client, flags: RuleFlags, before: Match): Promise<Match> {
  const { from, until, clear = [], everyMachine } = flags;
  const networks = flags.network ? await allNetworks(api) : [];
  const given = { ...flags, network: flags.network?.map((text) => pick('network', networks, text).id) };
  const lists = CONDITIONS.flatMap(([flag, field]) => {
    const values = given[flag] ?? (everyMachine || clear.includes(flag) ? undefined : before[field]);
    return values ? [[field, values] as const] : [];
  });
  if (lists.length === 0 && !everyMachine)
    throw new UsageError('This rule would match every machine. Give a condition such as --label, or --every-machine.');
  const window = { ...(!clear.includes('window') && before.window), ...(from && { from }), ...(until && { until }) };
  return { ...Object.fromEntries(lists), ...(Object.keys(window).length > 0 && { window }) };
}
