import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { chainFor, decide } from './decide.ts';
import type { Facts } from './facts.ts';
import { globMatches } from './glob.ts';
import type { NbiBoot, NbiImage, PolicyImage, StoredImage } from './image.ts';
import { IndexedSnapshot } from './indexed-snapshot.ts';
import { emptySnapshot, type KnownMachine, type Rule, type Snapshot } from './snapshot.ts';

const MAC = '02:00:00:00:00:01';
const IMAC: Facts = { mac: MAC, model: 'iMac14,2', firmware: 'mac' };

function image(name: string, changes: Partial<Omit<NbiImage, 'nbi'>> = {}, nbi: Partial<NbiBoot> = {}): PolicyImage {
  const limits = { architectures: ['i386'], models: [], enabledMacs: [], disabledMacs: [], filterOnly: false };
  const parts = { rootProtocol: 'http', root: { kind: 'none' }, booters: {}, loadBalanceAddress: null } as const;
  return {
    ...{ id: name, name, serial: name.charCodeAt(0), version: 1, enabled: true, broken: false, installer: false },
    kind: 'nbi',
    access: 'open',
    location: { path: name, directory: name, realDirectory: name },
    nbi: { bsdpId: 0x01000001, isDefault: false, diskless: false, ...limits, ...parts, ...nbi },
    ...changes,
  };
}
const restricted = (name: string) => image(name, { access: 'restricted' });

function rule(changes: Partial<Rule>): Rule {
  return {
    id: 'rule',
    name: 'rule',
    effect: 'allow',
    position: 0,
    match: {},
    imageIds: [],
    defaultImageId: null,
    ...changes,
  };
}

const decideOn = (parts: Partial<Snapshot>, facts: Partial<Facts> = {}) =>
  decide({ ...IMAC, ...facts }, new IndexedSnapshot({ ...emptySnapshot(), ...parts }));
const reasons = (...args: Parameters<typeof decideOn>) => decideOn(...args).trace.map(({ reason }) => reason);

describe("an image's own limits beat an allow", () => {
  test.each<[string, PolicyImage, Partial<Facts>]>([
    ['broken', image('A', { broken: true }), {}],
    ['disabled', image('A', { enabled: false }), {}],
    ['firmware', image('A'), { firmware: 'uefi-x64' }],
    ['architecture', image('A'), { firmware: 'mac-ppc' }],
    ['model', image('A', {}, { models: ['imac14,2'] }), {}],
    ['model', image('A', {}, { models: ['iMac14,2'] }), { model: undefined }],
    ['mac-not-listed', image('A', {}, { enabledMacs: ['02:00:00:00:00:02'] }), {}],
    ['mac-blocked', image('A', {}, { enabledMacs: [MAC], disabledMacs: [MAC] }), {}],
    ['filter-only', image('A', {}, { filterOnly: true }), {}],
    ['filtered', image('A'), { attributes: [0x8100] }],
  ])('%s', (reason, limited, facts) => {
    const decision = decideOn({ images: [limited], rules: [rule({ imageIds: ['A'], defaultImageId: 'A' })] }, facts);
    expect(decision).toMatchObject({ offers: [], defaultImage: undefined, trace: [{ reason }] });
  });
});

describe('rules', () => {
  test('a deny beats an earlier allow and an open image, and with no images denies them all', () => {
    const images = [image('A'), restricted('B'), image('C')];
    const allow = rule({ id: 'allow', imageIds: ['B'] });
    expect(reasons({ images, rules: [allow] })).toEqual(['open', 'allowed', 'open']);
    const deny = rule({ effect: 'deny', position: 1, imageIds: ['A', 'B'] });
    expect(reasons({ images, rules: [allow, deny] })).toEqual(['denied', 'denied', 'open']);
    expect(reasons({ images, rules: [allow, { ...deny, imageIds: [] }] })).toEqual(['denied', 'denied', 'denied']);
  });

  test('an allow with no images allows none, and naming a default does not allow it', () => {
    expect(reasons({ images: [restricted('A')], rules: [rule({ defaultImageId: 'A' })] })).toEqual(['restricted']);
  });

  test('a missing fact satisfies no allow, and a deny that cannot be decided withholds only restricted images', () => {
    const images = [image('A'), restricted('B')];
    const match = { models: ['*'] };
    expect(reasons({ images, rules: [rule({ match, imageIds: ['B'] })] }, { model: undefined })).toEqual([
      'open',
      'allow-undecided',
    ]);
    const rules = [rule({ id: 'allow', imageIds: ['B'] }), rule({ effect: 'deny', match })];
    expect(reasons({ images, rules }, { model: undefined })).toEqual(['open', 'deny-undecided']);
  });

  test("a shared adapter does not carry one Mac's labels to another", () => {
    const machine = (id: string, model: string, labels: string[]) => ({ id, name: null, macs: [MAC], model, labels });
    const parts = {
      images: [restricted('A')],
      rules: [rule({ match: { labels: ['wipe'] }, imageIds: ['A'] })],
      machines: [machine('1', 'iMac14,2', ['wipe']), machine('2', 'MacPro5,1', ['keep'])],
    };
    expect(reasons(parts)).toEqual(['allowed']);
    expect(reasons(parts, { model: undefined })).toEqual(['allow-undecided']);
    for (const model of ['MacPro5,1', 'MacBook10,1']) expect(reasons(parts, { model })).toEqual(['restricted']);
  });
});

describe('a PC', () => {
  const PC = { model: undefined, firmware: 'uefi-x64' } as const;
  const stored = (name: string, changes: Partial<StoredImage> = {}) =>
    ({
      ...image(name),
      kind: 'linux',
      access: 'restricted',
      fits: ['uefi-x64'],
      chain: null,
      ...changes,
    }) as StoredImage;
  const byModel = { images: [stored('A')], rules: [rule({ match: { models: ['Box*'] }, imageIds: ['A'] })] };

  test('has an image in prospect until its loader names its model', () => {
    expect(decideOn(byModel, PC)).toMatchObject({ offers: [], prospects: [{ id: 'A' }], settled: false });
    expect(decideOn(byModel, { ...PC, model: 'Box9' })).toMatchObject({
      offers: [{ id: 'A' }],
      prospects: [],
      settled: true,
    });
    expect(decideOn(byModel, { ...PC, model: 'Other' })).toMatchObject({ offers: [], prospects: [] });
    expect(decideOn(byModel, { ...PC, firmware: 'bios' })).toMatchObject({ prospects: [] });
  });

  test('is not told that its model is unsupported because of bundles for Macs', () => {
    expect(decideOn({ images: [image('A')] }, PC).verdict).toMatchObject({ refusal: 'not-entitled' });
  });

  test('on a borrowed adapter is told apart by its UUID', () => {
    const machines = [{ id: 'm', macs: [MAC], model: null, uuid: '0001', labels: ['wipe'] } as KnownMachine];
    const parts = { images: [stored('A')], rules: [rule({ match: { labels: ['wipe'] }, imageIds: ['A'] })], machines };
    expect(['0001', '0002'].flatMap((uuid) => reasons(parts, { ...PC, uuid }))).toEqual(['allowed', 'restricted']);
  });

  test('is offered no iPXE script by GRUB', () => {
    expect(
      reasons({ images: [stored('A', { kind: 'ipxe', access: 'open' })] }, { ...PC, chain: 'secure-boot' }),
    ).toEqual(['needs-ipxe']);
  });

  test("takes its own chain, else its image's, else its network's", () => {
    const images = [stored('A', { chain: 'secure-boot' })];
    const machines = [{ id: 'm', macs: [MAC], labels: [], chain: 'ipxe' } as unknown as KnownMachine];
    expect(chainFor(decideOn(byModel, PC), 'secure-boot')).toBe('secure-boot');
    expect(chainFor(decideOn({ ...byModel, images }, PC), 'ipxe')).toBe('secure-boot');
    expect(chainFor(decideOn({ ...byModel, images, machines }, PC), 'secure-boot')).toBe('ipxe');
  });
});

describe('the default', () => {
  const defaultOf = (...args: Parameters<typeof decideOn>) => decideOn(...args).defaultImage?.name;

  test("is a rule's, then a flagged bundle's for every model, then one for some, then the first by name", () => {
    const images = [
      image('b'),
      image('A'),
      image('C', {}, { isDefault: true, models: ['iMac14,2'] }),
      image('D', {}, { isDefault: true }),
    ];
    expect(defaultOf({ images, rules: [rule({ defaultImageId: 'b' })] })).toBe('b');
    expect([4, 3, 2].map((count) => defaultOf({ images: images.slice(0, count) }))).toEqual(['D', 'C', 'A']);
  });

  test('for a new MacBook Pro is the build made for it, not the flagged image that it cannot run', () => {
    const images = [
      image('A', {}, { isDefault: true, models: ['MacBookPro11,4'] }),
      image('B', {}, { models: ['MacBookPro13,3'] }),
    ];
    expect(defaultOf({ images }, { model: 'MacBookPro13,3' })).toBe('B');
  });
});

test('the model is blamed only for an image that the machine would otherwise get', () => {
  const unfit = (access: PolicyImage['access']) => ({ images: [image('A', { access }, { models: ['MacPro5,1'] })] });
  expect(decideOn(unfit('open')).verdict).toEqual({ kind: 'refusal', refusal: 'model-unsupported' });
  expect(decideOn(unfit('restricted')).verdict).toEqual({ kind: 'refusal', refusal: 'not-entitled' });
});

describe('properties', () => {
  const RUN = { seed: 20_261, numRuns: 500 };
  const asRegExp = (glob: string) => new RegExp(`^${glob.replaceAll('?', '.').replaceAll('*', '.*')}$`, 'i');

  test('a glob matches what the same regular expression matches', () => {
    const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
    fc.assert(
      fc.property(textOf('a', 'B', '*', '?'), textOf('A', 'b', '*'), (glob, text) => {
        expect(globMatches(glob, text)).toBe(asRegExp(glob).test(text));
      }),
      { ...RUN, numRuns: 5000 },
    );
  });

  test('the index, built by changes, gives what reading every rule in order gives', () => {
    const [IDS, MACS, LABELS] = [
      ['A', 'B', 'C'],
      [MAC, '02:00:00:00:00:02'],
      ['x', 'y'],
    ];
    const some = (values: string[]) => fc.subarray(values, { minLength: 1 });
    const anyRule = fc.record({
      id: fc.constantFrom('r1', 'r2', 'r3', 'r4', 'r5'),
      effect: fc.constantFrom('allow' as const, 'allow' as const, 'deny' as const),
      position: fc.nat(3),
      match: fc.record(
        { models: some(['iMac*', 'MacPro?,1']), macs: some(MACS), labels: some(LABELS) },
        { requiredKeys: [] },
      ),
      imageIds: fc.subarray(IDS),
      defaultImageId: fc.constantFrom(null, ...IDS),
    });
    const anyMac = fc.record({
      mac: fc.constantFrom(...MACS),
      model: fc.constantFrom('iMac14,2', 'MacPro5,1', 'Other'),
    });

    fc.assert(
      fc.property(fc.array(anyRule, { maxLength: 8 }), anyMac, fc.subarray(LABELS), (edits, { mac, model }, labels) => {
        const machines = [{ id: 'm', name: null, macs: [mac], model: null, labels }];
        const snapshot = new IndexedSnapshot({
          ...emptySnapshot(),
          images: [image('A'), restricted('B'), restricted('C')],
          machines,
        });
        const current = new Map<string, Rule>();
        for (const edit of edits.map(rule)) {
          current.set(edit.id, edit);
          snapshot.apply({ revision: 1, edits: { rules: { put: [edit], remove: [] } } });

          const matching = [...current.values()]
            .sort((a, b) => a.position - b.position || a.id.localeCompare(b.id))
            .filter(({ match }) => match.macs?.includes(mac) ?? true)
            .filter(({ match }) => match.models?.some((glob) => asRegExp(glob).test(model)) ?? true)
            .filter(({ match }) => match.labels?.some((label) => labels.includes(label)) ?? true);
          const allows = matching.filter(({ effect }) => effect === 'allow');
          const denies = matching.filter(({ effect }) => effect === 'deny');
          const offers = IDS.filter((id) => id === 'A' || allows.some(({ imageIds }) => imageIds.includes(id))).filter(
            (id) => !denies.some(({ imageIds }) => imageIds.length === 0 || imageIds.includes(id)),
          );
          const chosen =
            allows.find(({ defaultImageId }) => offers.includes(defaultImageId!))?.defaultImageId ?? offers[0];

          const decision = decide({ mac, model, firmware: 'mac' }, snapshot);
          expect([decision.offers.map(({ id }) => id), decision.defaultImage?.id]).toEqual([offers, chosen]);
        }
      }),
      RUN,
    );
  });
});
