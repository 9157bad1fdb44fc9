import type { Entitlement, EntitlementEntry } from '@bootline/contract';
import { v7 as timeOrderedId } from 'uuid';
import type { Change } from '../changes/changes.service.ts';
import { someOf } from '../common/words.ts';
import { ruleFaults } from '../entitlements/rule-checks.ts';
import { MAX_RULES } from '../entitlements/rule-writes.ts';
import { byText, imageEntries, type Keys, keysOf, REMOVED_NETWORK, type Rule, ruleEntry } from './entries.ts';
import type { Path } from './faults.ts';
import { Pairing } from './pairing.ts';
import type { Listed } from './read-file.ts';
import type { Run } from './report.ts';
import { mergeOrder, movedRules } from './rule-order.ts';
import { readImages, readNetworks } from './stored.ts';

const MOST_NAMED = 10;

type Ids = Record<'image' | 'network', Map<string, string>>;

/** After networks and images, which rules name by the keys that those then have. */
export async function applyRules(run: Run): Promise<void> {
  const { sections, stored, report, change } = run;
  const listed = sections.entitlements;
  if (!listed) return;
  const images = imageEntries(await readImages(change.db));
  const networks = await readNetworks(change.db);
  const keys = keysOf(images, networks);
  const ids = {
    image: new Map([...keysOf(images, [])].map(([id, key]) => [key, id])),
    network: new Map([[REMOVED_NETWORK, REMOVED_NETWORK], ...networks.map(({ id, cidr }) => [cidr, id] as const)]),
  };
  const resolved = listed.map((item) => ({ ...item, entry: { ...resolve(run, item, ids), was: item.entry.was } }));
  if (run.faults.any) return;

  const whole = (rule: Rule): string[] => [JSON.stringify(ruleEntry(rule, keys))];
  const nameOf = ({ name }: Rule): string[] => [name];
  const pairing = new Pairing(resolved, stored.rules)
    .by(whole, whole)
    .by(nameOf, nameOf)
    .by(({ was }) => [was], nameOf);
  const [removed, kept] = run.prune ? [pairing.unlisted, []] : [[], pairing.unlisted];
  if (kept.length + listed.length > MAX_RULES)
    return run.faults.add(
      ['entitlements'],
      `would make more than ${MAX_RULES} rules. Merge some: one can list many MACs`,
    );
  reportKept(run, kept);
  for (const rule of removed) report.compare('entitlements', { name: rule.name, before: ruleEntry(rule, keys) });

  const wanted = new Map(resolved.map((item) => [pairing.rowOf(item)?.id ?? timeOrderedId(), item]));
  const gone = new Set(removed);
  const remaining = stored.rules.filter((rule) => !gone.has(rule));
  await write(change, { removed, ...arrange(run, remaining, wanted, keys) });
}

function resolve({ faults, faulty }: Run, { entry, path }: Listed<EntitlementEntry>, ids: Ids): Rule {
  const idOf = (what: keyof Ids, key: string, ...field: Path): string => {
    const id = ids[what].get(key);
    const advice =
      what === 'image' ? 'check its name, or declare it under images' : 'give a subnet that is under networks';
    if (!id && !(faults.any && faulty.has(key)))
      faults.add([...path, ...field], `there is no ${what} "${key}"; ${advice}`);
    return id ?? key;
  };
  const { name, effect, match, images = [], variables } = entry;
  const networks = match.networks?.map((cidr, index) => idOf('network', cidr, 'match', 'networks', index));
  const rule = {
    ...{ name, effect, variables, match: { ...match, ...(networks && { networks }) } },
    imageIds: [...new Set(images.map((key, index) => idOf('image', key, 'images', index)))].sort(byText),
    defaultImageId: entry.default ? idOf('image', entry.default, 'default') : null,
  };
  for (const { field, message } of ruleFaults(rule))
    faults.add([...path, ...field.replace('defaultImageId', 'default').split('.')], message);
  return rule;
}

function reportKept({ report }: Run, kept: Entitlement[]): void {
  report.keep(
    'entitlements',
    kept.map(({ name }) => name),
  );
  const allowing = kept.filter(({ effect }) => effect === 'allow').map(({ name }) => `"${name}"`);
  if (allowing.length === 0) return;
  report.warnings.push(
    `These allow rules are not in the file, and still hand out images: ${someOf(allowing, MOST_NAMED)}. ` +
      'Pruning removes them.',
  );
}

interface Writes {
  removed: Entitlement[];
  saved: { before: Entitlement | null; after: Entitlement }[];
  /** Those that only make room for another. */
  shifted: Entitlement[];
}

function arrange(
  { stored, report }: Run,
  remaining: Entitlement[],
  wanted: Map<string, Listed<Rule>>,
  keys: Keys,
): Omit<Writes, 'removed'> {
  const old = new Map(stored.rules.map((rule, index) => [rule.id, { rule, place: index + 1 }]));
  const onServer = remaining.map(({ id }) => id);
  const order = mergeOrder(onServer, [...wanted.keys()]);
  const moved = movedRules(onServer, order);
  const writes: Omit<Writes, 'removed'> = { saved: [], shifted: [] };
  let position = -1;
  for (const [index, id] of order.entries()) {
    const { rule: before, place } = old.get(id) ?? {};
    const item = wanted.get(id);
    const rule = item?.entry ?? before;
    if (!rule) continue;
    position = Math.max(position + 1, before && moved.size === 0 ? before.position : 0);
    const { name, effect, match, imageIds, defaultImageId, variables = {} } = rule;
    const createdAt = before?.createdAt ?? new Date().toISOString();
    const given = Object.keys(variables).length > 0 && { variables };
    const after = { id, name, effect, match, imageIds, defaultImageId, ...given, position, createdAt };
    const moves = !before || moved.has(id);
    const differs = report.compare('entitlements', {
      ...{ name, path: item?.path },
      before: before && { ...ruleEntry(before, keys), ...(moves && { place }) },
      after: { ...ruleEntry(after, keys), ...(moves && { place: index + 1 }) },
    });
    if (differs) writes.saved.push({ before: before ?? null, after });
    else if (position !== before?.position) writes.shifted.push(after);
  }
  return writes;
}

/** The number of statements does not grow with that of the rules. */
async function write({ db, record, touch }: Change, { removed, saved, shifted }: Writes): Promise<void> {
  const rules = [...saved.map(({ after }) => after), ...shifted];
  const links = rules.flatMap(({ id, imageIds }) => imageIds.map((imageId) => ({ id, imageId })));
  await db.$executeRaw`DELETE FROM entitlements WHERE id = ANY(${removed.map(({ id }) => id)}::text[])`;
  await db.$executeRaw`
    INSERT INTO entitlements (id, name, effect, match, position, default_image_id, created_at, variables)
    SELECT * FROM json_to_recordset(${JSON.stringify(rules.map((rule) => ({ variables: {}, ...rule })))}::text::json)
      AS given(id text, name text, effect text, match jsonb, position int, "defaultImageId" text, "createdAt" timestamptz,
        variables jsonb)
    ON CONFLICT (id) DO UPDATE SET name = excluded.name, effect = excluded.effect, match = excluded.match,
      position = excluded.position, default_image_id = excluded.default_image_id, variables = excluded.variables`;
  await db.$executeRaw`DELETE FROM entitlement_images WHERE entitlement_id = ANY(${rules.map(({ id }) => id)}::text[])`;
  await db.$executeRaw`
    INSERT INTO entitlement_images (entitlement_id, image_id)
    SELECT * FROM json_to_recordset(${JSON.stringify(links)}::text::json) AS given(id text, "imageId" text)`;
  for (const rule of removed) record('entitlements', rule, null);
  for (const { before, after } of saved) record('entitlements', before, after);
  touch(
    'entitlements',
    shifted.map(({ id }) => id),
  );
}
