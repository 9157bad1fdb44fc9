import { describe, expect, test } from 'vitest';
import { chainFor, decide } from './decide.ts';
import type { Facts } from './facts.ts';
import { foresee } from './foresight.ts';
import type { PolicyImage } from './image.ts';
import { describeStep, describeVerdict } from './sentences.ts';
import { decideShared } from './shared-decisions.ts';
import type { KnownMachine, Snapshot } from './snapshot.ts';
import { image, MAC, machine, rule, snapshotOf, stored } from './testing/builders.ts';

const NOW = 1000;
const IMAC: Facts = { mac: MAC, model: 'iMac14,2', firmware: 'mac' };
const PC = { model: undefined, firmware: 'uefi-x64' } as const;

const restricted = (name: string) => image(name, { access: 'restricted' });
const decideOn = (parts: Partial<Snapshot>, facts: Partial<Facts> = {}) =>
  decide({ ...IMAC, ...facts }, snapshotOf(parts), NOW);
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
    const parts = {
      images: [restricted('A')],
      rules: [rule({ match: { labels: ['wipe'] }, imageIds: ['A'] })],
      machines: [machine({ model: 'iMac14,2', labels: ['wipe'] }), machine({ id: '2', model: 'MacPro5,1' })],
    };
    expect(reasons(parts)).toEqual(['allowed']);
    expect(reasons(parts, { model: undefined })).toEqual(['allow-undecided']);
    for (const model of ['MacPro5,1', 'MacBook10,1']) expect(reasons(parts, { model })).toEqual(['restricted']);
  });
});

describe('a PC', () => {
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
    const machines = [machine({ uuid: '0001', labels: ['wipe'] })];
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
    const machines = [machine({ chain: 'ipxe' })];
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

describe('installers', () => {
  const bootOnce = { imageId: 'A', armedAt: 1, expiresAt: NOW + 1 };
  const images = [stored('A', { installer: true }), stored('B', { access: 'open' })];
  const withMachine = (changes: Partial<KnownMachine>, parts: Partial<Snapshot> = {}) => ({
    images,
    machines: [machine(changes)],
    ...parts,
  });

  test('a boot-once allows its image and makes it the default, until the moment that it expires', () => {
    expect(decideOn(withMachine({ bootOnce }), PC)).toMatchObject({ defaultImage: { id: 'A' }, armedAt: 1 });
    expect(reasons(withMachine({ bootOnce: { ...bootOnce, expiresAt: NOW } }), PC)).toEqual(['restricted', 'open']);
  });

  test('a boot-once is beaten by a deny, which the sentence names', () => {
    const rules = [rule({ name: 'Servers', effect: 'deny', imageIds: ['A'] })];
    const { trace, armedAt } = decideOn(withMachine({ bootOnce }, { rules }), PC);
    expect([describeStep(trace[0]!, null), armedAt]).toEqual(['Hidden: the rule "Servers" denies it.', undefined]);
  });

  test('a spent boot-once holds only for its own retry, and a new arming is not spent', () => {
    const defaultFor = (facts: Partial<Facts>) =>
      decideOn(withMachine({ bootOnce }), { ...PC, ...facts }).defaultImage?.id;
    const lately = { spentArmedAt: 1, installed: true };
    expect(defaultFor({ lately })).toBeUndefined();
    expect(defaultFor({ lately, retrying: bootOnce })).toBe('A');
    expect(defaultFor({ lately: { ...lately, spentArmedAt: 0 } })).toBe('A');
  });

  test('an installed PC keeps its other offers and boots its disk; a Mac cannot loop, so it is not held', () => {
    const rules = [rule({ imageIds: ['A'], defaultImageId: 'A' })];
    const decision = decideOn(withMachine({ installed: true }, { rules }), PC);
    expect(decision).toMatchObject({ offers: [{ id: 'B' }], defaultImage: undefined });
    expect(describeVerdict(decision.verdict)).toBe('Its default is its disk, because it has been installed.');
    expect(reasons(withMachine({ installed: true }, { images: [image('A', { installer: true })] }))).toEqual(['open']);
  });

  test("an installer waits for the serial of a port that has an installed PC's UUID", () => {
    const board = { macs: ['02:00:00:00:00:02'], uuid: 'u1', serial: 'S1', installed: true };
    const snapshot = snapshotOf(withMachine(board, { images: [stored('A', { installer: true, access: 'open' })] }));
    const ask = (facts: Partial<Facts>) => decideShared({ mac: MAC, ...PC, ...facts }, snapshot, NOW);
    expect(ask({ uuid: 'u2' })).toMatchObject({ defaultImage: { id: 'A' }, settled: true });
    expect(ask({ uuid: 'U1' }).settled).toBe(false);
    expect(ask({ uuid: 'U1', serial: 'S1' }).verdict.kind).toBe('disk');
    expect(ask({ uuid: 'U1', serial: 'S2' })).toMatchObject({ defaultImage: { id: 'A' }, settled: true });
    snapshot.apply({
      revision: 1,
      edits: { machines: { put: [machine({ ...board, installed: false })], remove: [] } },
    });
    expect(ask({ uuid: 'U1' }).settled).toBe(true);
  });

  test('the brake holds even a boot-once, and is named as the cause', () => {
    const parts = { images: images.slice(0, 1), brake: [{ id: 'brake', paused: true }] };
    expect(decideOn(withMachine({ bootOnce }, parts), PC).verdict).toEqual({
      kind: 'refusal',
      refusal: 'installers-paused',
    });
  });

  test('on a shared adapter, a boot-once goes only to the machine whose serial it is', () => {
    const parts = withMachine({ bootOnce, model: 'Box', serial: 'S1' }, { adapters: [{ id: MAC }] });
    const defaults = ['s1', 'S2', undefined].map(
      (serial) => decideOn(parts, { ...PC, model: 'Box', serial }).defaultImage?.id,
    );
    expect(defaults).toEqual(['A', 'B', 'B']);
  });
});

test('a machine that would be sent the Secure Boot chain is foreseen without iPXE scripts', () => {
  const images = [stored('A', { kind: 'ipxe', access: 'open' })];
  const snapshot = snapshotOf({ images, machines: [machine({ chain: 'secure-boot' })] });
  const offers = (['uefi-x64', 'bios'] as const).map(
    (firmware) => foresee({ ...IMAC, firmware }, snapshot, NOW).trace[0]?.reason,
  );
  expect(offers).toEqual(['needs-ipxe', 'firmware']);
});
