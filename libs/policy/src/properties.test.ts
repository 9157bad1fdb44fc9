import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decide } from './decide.ts';
import type { Facts, Firmware } from './facts.ts';
import { foresee, foreseeBriefly, type Outcome } from './foresight.ts';
import { globMatches } from './glob.ts';
import { Likeness } from './likeness.ts';
import { decideShared } from './shared-decisions.ts';
import type { KnownMachine, Rule, SnapshotEdits } from './snapshot.ts';
import { image, MAC, machine, rule, snapshotOf, stored } from './testing/builders.ts';

const RUN = { seed: 20_261, numRuns: 750 };
const NOON = Date.parse('2030-01-01T12:00Z');
const MACS = [MAC, '02:00:00:00:00:02', '02:00:01:00:00:01', '04:00:00:00:00:01'];
const FIRMWARE: Firmware[] = ['mac', 'uefi-x64', 'bios'];
const PCS: Firmware[] = ['uefi-x64', 'bios'];
const IMAGES = [
  image('A', {}, { disabledMacs: [MAC] }),
  image('B', { access: 'restricted', installer: true }, { models: ['iMac14,2'] }),
  stored('C', { fits: PCS, installer: true, others: { 2: stored('C', { fits: PCS, installer: true, version: 2 }) } }),
  stored('D', { fits: PCS, kind: 'ipxe' }),
  stored('E', { access: 'open' }),
];
const IDS = IMAGES.map(({ id }) => id);

const some = <Item>(...values: Item[]) => fc.subarray(values, { minLength: 1 });
const maybe = <Item>(...values: Item[]) => fc.constantFrom(...values, undefined);
const rarely = <Item>(item: fc.Arbitrary<Item>) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 5 }, item);

const anyRule = fc
  .record({
    id: fc.constantFrom('r1', 'r2', 'r3', 'r4', 'r5', 'r6'),
    effect: fc.constantFrom<Rule['effect']>('allow', 'allow', 'allow', 'deny'),
    position: fc.nat(3),
    match: fc.record({
      models: rarely(some('imac*', 'B?x', 'Other', '*')),
      macs: rarely(some(MAC, '02:*', '02:00:01:*', '04:00:00:00:00:*')),
      labels: rarely(some('x', 'y')),
      uuids: rarely(some('u1', 'u2')),
      serials: rarely(some('s1', 'S2', 'S*')),
      vendors: rarely(some('Apple*', 'dell')),
      networks: rarely(some('n1', 'n2')),
      firmware: rarely(some(...FIRMWARE)),
      window: rarely(fc.constantFrom({ from: '2030-01-01T12:00:00Z' }, { until: '2030-01-01T12:00:00Z' })),
    }),
    imageIds: fc.subarray(IDS),
    defaultImageId: fc.constantFrom(null, ...IDS),
  })
  .map(rule);
const anyMachine = (mac: string) =>
  fc
    .record({
      labels: fc.subarray(['x', 'y']),
      installed: fc.constantFrom(false, false, true),
      trials: fc.constantFrom<KnownMachine['trials']>({}, { C: 2 }),
      chain: fc.constantFrom(null, 'secure-boot' as const),
      bootOnce: fc.option(
        fc.record({ imageId: fc.constantFrom(...IDS), armedAt: fc.constant(1), expiresAt: fc.constant(NOON) }),
        { freq: 2 },
      ),
    })
    .map((fields) => machine({ id: mac, macs: [mac], ...fields }));
const anyFacts: fc.Arbitrary<Facts> = fc.record({
  mac: fc.constantFrom(...MACS),
  firmware: fc.constantFrom(...FIRMWARE),
  model: maybe('iMac14,2', 'Box', ''),
  uuid: maybe('u1', 'u3'),
  serial: maybe('S1', 's2', 'T3'),
  vendor: maybe('Dell', 'HP'),
  networkId: maybe('n1', 'n3'),
});
const anyWorld = fc.record({
  edits: fc.array(anyRule, { maxLength: 8 }),
  machines: fc.tuple(...MACS.slice(0, 3).map(anyMachine)),
  paused: fc.constantFrom(false, false, false, true),
  requests: fc.array(fc.tuple(anyFacts, fc.constantFrom(NOON - 1, NOON)), { minLength: 30, maxLength: 30 }),
});
type World = typeof anyWorld extends fc.Arbitrary<infer Value> ? Value : never;

const asRegExp = (glob: string) => new RegExp(`^${glob.replaceAll('?', '.').replaceAll('*', '.*')}$`, 'i');
const spell = ({ offers, defaultImage }: Outcome) =>
  `${offers.map(({ id, version }) => id + version).join()} ${defaultImage?.id}`;

function built({ edits, machines, paused }: World) {
  const snapshot = snapshotOf({ images: IMAGES, machines, brake: [{ id: 'brake', paused }] });
  for (const edit of edits) snapshot.apply({ revision: 1, edits: { rules: { put: [edit], remove: [] } } });
  return snapshot;
}

/** The documented rules, read one by one with no index. */
function naively({ edits, machines, paused }: World, facts: Facts, now: number) {
  const known = machines.find(({ macs }) => macs.includes(facts.mac));
  const isMac = facts.firmware === 'mac';
  const holds = (list?: string[], value?: string) =>
    !list || (value === undefined ? undefined : list.some((glob) => asRegExp(glob).test(value)));
  const answers = ({ match }: Rule) => [
    holds(match.models, facts.model),
    holds(match.macs, facts.mac),
    holds(match.uuids, facts.uuid),
    holds(match.serials, facts.serial),
    holds(match.vendors, isMac ? 'Apple Inc.' : facts.vendor),
    holds(match.networks, facts.networkId),
    holds(match.firmware, facts.firmware),
    !match.labels || match.labels.some((label) => known?.labels.includes(label)),
    !match.window || now >= NOON === Boolean(match.window.from),
  ];
  const rules = [...new Map(edits.map((edit) => [edit.id, edit])).values()]
    .sort((a, b) => a.position - b.position || a.id.localeCompare(b.id))
    .filter((each) => !answers(each).includes(false));
  const certain = rules.filter((each) => answers(each).every(Boolean));
  const allows = certain.filter(({ effect }) => effect === 'allow');
  const denied = (among: Rule[], id: string) =>
    among.some(({ effect, imageIds }) => effect === 'deny' && (imageIds.length === 0 || imageIds.includes(id)));
  const once = now < NOON ? known?.bootOnce?.imageId : undefined;
  const installed = !isMac && known?.installed;
  const fits: Record<string, boolean> = {
    ...{ A: isMac && facts.mac !== MAC, B: isMac && facts.model === 'iMac14,2' },
    ...{ C: !isMac, D: !isMac, E: facts.firmware === 'uefi-x64' },
  };

  const offers = IMAGES.filter(({ id }) => fits[id] && !denied(certain, id))
    .filter(
      ({ id, access }) =>
        access === 'open' ||
        (!denied(rules, id) && (id === once || allows.some(({ imageIds }) => imageIds.includes(id)))),
    )
    .filter(({ id, installer }) => !installer || (!paused && (!installed || id === once)))
    .map((each) => ({ ...each, version: known?.trials[each.id] ?? 1 }));
  const wishes = installed ? [once] : [once, ...allows.map(({ defaultImageId }) => defaultImageId), offers[0]?.id];
  return { offers, defaultImage: wishes.flatMap((id) => offers.filter((each) => each.id === id))[0] };
}

test('a glob matches what the same regular expression matches', () => {
  const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
  fc.assert(
    fc.property(textOf('a', 'B', '*', '?'), textOf('A', 'b', '*'), (glob, text) => {
      expect(globMatches(glob, text)).toBe(asRegExp(glob).test(text));
    }),
    { ...RUN, numRuns: 5000 },
  );
});

test('the index, built by changes and asked repeatedly, gives what reading every rule gives', () => {
  fc.assert(
    fc.property(anyWorld, (world) => {
      const snapshot = built(world);
      for (const [facts, now] of world.requests)
        expect(spell(decide(facts, snapshot, now))).toBe(spell(naively(world, facts, now)));
    }),
    RUN,
  );
});

test('a decision without its reasons is the same decision', () => {
  fc.assert(
    fc.property(anyWorld, (world) => {
      const snapshot = built(world);
      for (const [facts, now] of world.requests)
        expect(spell(foreseeBriefly(facts, snapshot, now))).toBe(spell(foresee(facts, snapshot, now)));
    }),
    RUN,
  );
});

const anyEdits: fc.Arbitrary<SnapshotEdits> = fc.oneof(
  fc.array(anyRule, { maxLength: 3 }).map((put) => ({ rules: { put, remove: ['r1'] } })),
  anyMachine(MACS[1]!).map((edited) => ({ machines: { put: [edited], remove: [MAC] } })),
  fc.constant({ images: { put: [image('A', {}, { enabledMacs: [MACS[3]!], models: ['Box'] })], remove: ['E'] } }),
);

test('machines that are grouped get the same as each other, before a change and after it', () => {
  fc.assert(
    fc.property(anyWorld, anyEdits, (world, edits) => {
      const before = built(world);
      const after = before.copy();
      after.apply({ revision: 2, edits });
      const likeness = new Likeness(before, after, edits, NOON - 1);
      const groups = new Map<string, string[]>();
      for (const [facts] of world.requests) {
        const outcomes = [before, after].map((side) => spell(foresee(facts, side, NOON - 1)));
        const group = likeness.of(facts);
        expect(outcomes).toEqual(groups.get(group) ?? outcomes);
        groups.set(group, outcomes);
      }
    }),
    RUN,
  );
});

const anyExtras: fc.Arbitrary<Partial<Facts>> = fc.record({
  chain: rarely(fc.constant('secure-boot' as const)),
  attributes: rarely(fc.constantFrom<Facts['attributes']>('any', [], [0x0100])),
  running: rarely(fc.constant(true)),
  overLimit: rarely(fc.constant(true)),
  lately: rarely(fc.constantFrom({ spentArmedAt: 1 }, { installed: true })),
});

test('a shared decision is the one made afresh, whoever asked before, and whatever has changed or come due since', () => {
  const anyPause = fc.boolean().map((paused) => ({ brake: { put: [{ id: 'brake', paused }], remove: [] } }));
  const anyTurn = fc.tuple(
    fc.constantFrom(...MACS),
    anyExtras,
    fc.constantFrom(NOON - 1, NOON),
    fc.oneof({ arbitrary: fc.constant(undefined), weight: 20 }, anyEdits, anyPause),
  );
  fc.assert(
    // One kind of machine throughout, so that most requests meet an earlier one that is nearly the same.
    fc.property(anyWorld, anyFacts, fc.array(anyTurn, { minLength: 40, maxLength: 40 }), (world, kind, turns) => {
      const snapshot = built(world);
      for (const [mac, extras, now, edits] of turns) {
        if (edits) snapshot.apply({ revision: snapshot.revision, edits });
        const facts = { ...kind, ...extras, mac };
        expect(JSON.stringify(decideShared(facts, snapshot, now))).toBe(JSON.stringify(decide(facts, snapshot, now)));
      }
    }),
    { ...RUN, numRuns: 300 },
  );
});

test('the rules that are left out as shadowed change no reason and no default', () => {
  fc.assert(
    fc.property(anyWorld, (world) => {
      const [pruned, whole] = [built(world), built(world)];
      whole.rules.deciding = whole.rules.matching.bind(whole.rules);
      for (const [facts, now] of world.requests)
        expect(JSON.stringify(decide(facts, pruned, now))).toBe(JSON.stringify(decide(facts, whole, now)));
    }),
    { ...RUN, numRuns: 300 },
  );
});

test('a change to a snapshot does not show in its copy, nor the other way round', () => {
  fc.assert(
    fc.property(anyWorld, anyEdits, fc.boolean(), (world, edits, changesCopy) => {
      const original = built(world);
      const copy = original.copy();
      const [changed, kept] = changesCopy ? [copy, original] : [original, copy];
      changed.apply({ revision: 2, edits });
      for (const [facts, now] of world.requests)
        expect(spell(decide(facts, kept, now))).toBe(spell(naively(world, facts, now)));
    }),
    { ...RUN, numRuns: 300 },
  );
});
