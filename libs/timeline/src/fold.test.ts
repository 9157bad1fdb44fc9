import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type {
  Assignment,
  BootEvent,
  Client,
  EventDetail,
  Part,
  PxeAnswer,
  ScriptResult,
  TransferDetail,
} from './events.ts';
import { foldBoot } from './fold.ts';

const client: Client = {
  mac: '02:00:00:00:00:01',
  model: 'iMac14,2',
  vendor: null,
  serial: null,
  uuid: null,
  firmware: 'mac',
  address: '192.0.2.50',
  networkId: null,
  test: false,
  watched: false,
};
const assignment: Assignment = {
  imageId: 'a',
  imageName: 'A',
  imageVersion: 1,
  bsdpId: 1,
  parts: ['loader', 'kernel', 'root'],
  rootElsewhere: null,
};

const offered: EventDetail = {
  type: 'decision',
  client,
  offers: 1,
  prospects: 0,
  trace: [],
  verdict: { kind: 'default', imageName: 'A', basis: 'first' },
};
const refused: EventDetail = { ...offered, offers: 0, verdict: { kind: 'refusal', refusal: 'not-entitled' } };
const discover: EventDetail = { type: 'bsdp-discover', client: { ...client, address: null }, assignment: null };
const list: EventDetail = { type: 'bsdp-list', client, listed: 1, omitted: [] };
const select: EventDetail = { type: 'bsdp-select', client, assignment };
const elsewhere: EventDetail = { type: 'bsdp-other-server', client, server: '192.0.2.2' };

function transfer(part: Part | null, changes: Partial<TransferDetail> = {}): TransferDetail {
  const whole = { size: 1_000_000, bytes: 1_000_000, retransmissions: 0, outcome: 'complete' } as const;
  return {
    type: 'transfer',
    protocol: part === 'root' ? 'http' : 'tftp',
    address: '192.0.2.50',
    file: `${part}`,
    part,
    ...whole,
    ...changes,
  };
}
const missing = (part: Part | null) => transfer(part, { outcome: 'missing', bytes: 0, size: null });
const [loader, kernel, root] = [transfer('loader'), transfer('kernel'), transfer('root', { bytes: 512 })];

const eventsOf = (details: EventDetail[]): BootEvent[] =>
  details.map((detail, index) => ({
    id: `e${index}`,
    bootId: 'b',
    revision: 1,
    at: index,
    lastAt: index,
    count: 1,
    detail,
  }));
const judged = (...details: EventDetail[]) => foldBoot(eventsOf(details), Infinity);

describe('a good boot gets no cause', () => {
  test.each<[string, EventDetail[]]>([
    ['plain', [offered, list, select, loader, kernel, root]],
    [
      'with optional files and a first kernel name missing',
      [select, loader, missing(null), missing('kernel'), kernel, root],
    ],
    ['from a remembered choice', [{ ...discover, assignment }, loader, kernel, root]],
    [
      'with its root on NFS',
      [{ ...select, assignment: { ...assignment, parts: ['loader', 'kernel'] } }, loader, kernel],
    ],
    [
      "when the kernel's last ACK was lost",
      [select, loader, transfer('kernel', { outcome: 'stalled', bytes: 999_000 }), root],
    ],
    ['when the rules changed under it', [offered, select, loader, refused, kernel, root]],
    ['after it first chose another server', [list, elsewhere, select, loader, kernel, root]],
  ])('%s', (_name, details) => {
    expect(judged(...details)).toMatchObject({ state: 'served', cause: null, client: { address: '192.0.2.50' } });
  });
});

describe('a failed boot names its cause', () => {
  test.each<[string, string, EventDetail[]]>([
    ['not-entitled', 'refused', [refused, discover]],
    ['other-server', 'refused', [offered, list, elsewhere, offered]],
    ['no-address', 'stalled', [discover]],
    ['nothing-selected', 'stalled', [offered, discover, list]],
    ['tftp-not-started', 'stalled', [select]],
    ['tftp-not-started', 'stalled', [select, transfer('loader', { outcome: 'size-probe', bytes: 0 })]],
    ['tftp-no-ack', 'stalled', [select, transfer('loader', { outcome: 'no-ack', bytes: 0 })]],
    ['kernel-not-fetched', 'stalled', [select, loader, missing(null)]],
    ['file-missing', 'stalled', [select, loader, missing('kernel')]],
    ['store-unavailable', 'stalled', [select, transfer('loader', { outcome: 'failed', bytes: 0, inStore: true })]],
    ['file-unreadable', 'stalled', [select, transfer('loader', { outcome: 'forbidden', bytes: 0 })]],
    [
      'transfer-stalled',
      'stalled',
      [select, loader, transfer('kernel', { outcome: 'stalled', bytes: 500_000 }), missing('kernel')],
    ],
    ['transfer-stalled', 'stalled', [select, loader, transfer('kernel', { outcome: 'stalled', bytes: 999_000 })]],
    ['root-not-fetched', 'stalled', [select, loader, kernel, transfer('root', { outcome: 'size-probe', bytes: 0 })]],
  ])('%s', (code, state, details) => {
    expect(judged(...details)).toMatchObject({ state, cause: { code } });
  });
});

describe('a PC', () => {
  const pc: Client = { ...client, model: null, firmware: 'uefi-x64', address: null };
  const asks = (answer: PxeAnswer): EventDetail => ({ type: 'pxe-request', client: pc, asker: 'firmware', answer });
  const script = (result: ScriptResult): EventDetail => ({
    type: 'script',
    client: { ...pc, model: 'Box9' },
    loader: 'ipxe',
    result,
  });
  const bound: EventDetail = { type: 'address', client: { ...pc, address: '192.0.2.50' }, outcome: 'bound' };
  const full: EventDetail = { type: 'address', client: pc, outcome: 'exhausted' };
  const undecided: EventDetail = { ...refused, client: pc, prospects: 1 };
  const told = asks({ kind: 'loader', file: 'snponly.efi' });
  const running = [undecided, told, bound, loader, asks({ kind: 'script' })];
  const linux = script({ kind: 'image', assignment: { ...assignment, parts: ['kernel', 'initrd', 'initrd'] } });
  const [first, second] = [transfer('initrd', { file: 'a' }), transfer('initrd', { file: 'b' })];

  test('is served once it has its kernel and every initrd, and keeps what each round said of it', () => {
    expect(judged(full, ...running, linux, kernel, first, second)).toMatchObject({
      state: 'served',
      stage: 'initrd',
      cause: null,
      client: { model: 'Box9', address: '192.0.2.50' },
    });
  });

  test('keeps its firmware when a later request does not say it', () => {
    const later: EventDetail = { ...bound, client: { ...pc, firmware: 'unknown' } };
    expect(judged(...running, later)?.client.firmware).toBe('uefi-x64');
  });

  test('is not stalled while its menu counts down', () => {
    const events = eventsOf([...running, script({ kind: 'menu', entries: 2, seconds: 120 })]);
    expect([100_000, 130_000].map((quietSince) => foldBoot(events, quietSince)?.state)).toEqual(['active', 'stalled']);
  });

  test('that stalled at its menu stays so when a system speaks, and goes on when it chooses', () => {
    const atMenu = [...running, script({ kind: 'menu', entries: 2, seconds: 120 })];
    const stalledAt = judged(...atMenu)?.lastEventAt;
    const stateAfter = (next: EventDetail) => foldBoot(eventsOf([...atMenu, next]), -Infinity, stalledAt)?.state;
    expect([stateAfter({ type: 'system-dhcp', client: pc }), stateAfter(linux)]).toEqual(['stalled', 'active']);
  });

  test("is booted once its system is heard from, but not by a loader's request before its kernel", () => {
    const asked: EventDetail = { type: 'system-dhcp', client: pc };
    const line = { type: 'syslog', address: '192.0.2.50', severity: 6, program: null, text: 'x' } as const;
    const stateAfter = (...more: EventDetail[]) => judged(...running, linux, ...more)?.state;
    expect(stateAfter(kernel, first, second, asked)).toBe('booted');
    expect(stateAfter(kernel, first, second, { ...line, sender: 'system' })).toBe('booted');
    expect(stateAfter(kernel, first, second, { ...line, sender: 'ipxe' })).toBe('served');
    expect(stateAfter(asked, kernel, first, second)).toBe('served');
    expect(judged(...running, linux, kernel, asked, { ...line, sender: 'system' })).toMatchObject({
      cause: { code: 'initrd-not-fetched' },
      started: false,
    });
  });

  test('is judged although it keeps asking, and so is an iPXE that gets no address', () => {
    const repeated = (details: EventDetail[]) =>
      eventsOf(details).map((event, index) =>
        index === details.length - 1 ? { ...event, lastAt: 9000, count: 9 } : event,
      );
    const ipxe: EventDetail = { type: 'pxe-request', client: pc, asker: 'ipxe', answer: { kind: 'script' } };
    expect(foldBoot(repeated([undecided, told]), 100)?.cause?.message).toMatch(/^It asked for an address 9 times/);
    expect(foldBoot(repeated([told, bound, loader, ipxe]), 100)?.cause?.message).toMatch(/^iPXE asked for an address/);
  });

  test('that cannot be given a loader keeps that cause when the rules change in mid-round', () => {
    const unknown = asks({ kind: 'unknown-firmware', architecture: 2 });
    const missing = asks({ kind: 'loader-missing', loaders: ['iPXE'] });
    expect(judged(refused, unknown, refused)?.cause?.code).toBe('unknown-firmware');
    expect(judged(undecided, missing, undecided)?.cause?.code).toBe('loader-missing');
    expect(judged(undecided, missing, refused, asks({ kind: 'silence' }))?.cause?.code).toBe('not-entitled');
  });

  test('that chooses its disk has not failed', () => {
    const boot = judged(...running, script({ kind: 'menu', entries: 2 }), script({ kind: 'disk', chosen: true }));
    expect(boot).toMatchObject({ state: 'served', cause: null, assignment: null });
  });

  test.each<[string, EventDetail[]]>([
    ['pool-exhausted', [undecided, told, full]],
    ['no-address', [undecided, told]],
    ['loader-missing', [undecided, asks({ kind: 'loader-missing', loaders: ['iPXE'] })]],
    ['unknown-firmware', [refused, asks({ kind: 'unknown-firmware', architecture: 2 })]],
    ['tftp-not-started', [undecided, told, bound]],
    ['loader-not-started', [undecided, told, bound, loader]],
    ['grub-not-heard', [undecided, told, bound, loader, transfer('loader', { file: 'grubx64.efi' })]],
    ['script-not-fetched', running],
    ['not-entitled', [...running, refused, script({ kind: 'disk', chosen: false })]],
    ['nothing-selected', [...running, script({ kind: 'menu', entries: 2 })]],
    ['template-failed', [...running, script({ kind: 'failed', message: 'x' })]],
    ['kernel-not-fetched', [...running, linux]],
    ['initrd-not-fetched', [...running, linux, kernel, first]],
  ])('%s', (code, details) => {
    expect(judged(...details)?.cause?.code).toBe(code);
  });
});

test('a boot is active, with no cause, until it has been quiet for long enough', () => {
  const events = eventsOf([select, loader]);
  expect(foldBoot(events, 0)).toMatchObject({ state: 'active', stage: 'loader', cause: null });
  expect(foldBoot(events, 1)?.state).toBe('stalled');
});

test('transfers alone are not yet a boot', () => {
  expect(judged(loader, kernel)).toBeUndefined();
});

test('the order in which events arrive changes nothing, and only a failed boot has a cause', () => {
  const anyDetail = fc.constantFrom(
    offered,
    refused,
    discover,
    list,
    select,
    elsewhere,
    loader,
    kernel,
    root,
    missing('kernel'),
  );
  const twoOrders = fc
    .array(anyDetail, { maxLength: 9 })
    .map(eventsOf)
    .chain((events) => fc.tuple(fc.constant(events), fc.shuffledSubarray(events, { minLength: events.length })));
  fc.assert(
    fc.property(twoOrders, fc.nat(10), ([events, shuffled], quietSince) => {
      const boot = foldBoot(events, quietSince);
      expect(foldBoot(shuffled, quietSince)).toEqual(boot);
      expect(Boolean(boot?.cause)).toBe(boot?.state === 'stalled' || boot?.state === 'refused');
    }),
    { seed: 7, numRuns: 1000 },
  );
});
