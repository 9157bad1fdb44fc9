import { Readable } from 'node:stream';
import { decide, emptySnapshot, IndexedSnapshot, type OutsideWord, type StoredImage } from '@bootline/policy';
import type { ReadRequest, ReadSource } from '@bootline/tftp';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { contentOfText } from '../files/content.ts';
import { type Asker, Nonsense } from '../outside/outside-api.ts';
import { Outside } from '../outside/outside.ts';
import { readAccessReply } from './access-reply.ts';
import type { AccessService, ListedMac, NameFilter, PybootdConfig } from './config.ts';
import { filtered } from './filters.ts';
import { listCheck } from './lists.ts';
import { FIRMWARE_YES_MS, pybootdApi } from './pybootd-api.ts';

const MAC = '00:aa:55:12:34:56';
const PC: Asker = { mac: MAC, firmware: 'bios', architecture: 0, address: null, watched: false };
const SYSTEM: Asker = { mac: MAC, firmware: 'unknown', system: true, address: null, watched: false };
const SERVICE = {
  pxe: 'http://a.test/boot',
  dhcp: 'http://a.test/linux',
  timeoutMs: 1,
  alwaysCheck: false,
  outOfReach: false,
};

function standIn(config: Partial<PybootdConfig>, answer?: OutsideWord) {
  const clock = { now: 0 };
  const asked: string[] = [];
  const bootFiles = { default: 'any.0', 7: 'x64.efi' };
  const usual = { access: { kind: 'everyone' }, allowSimpleDhcp: false, bootFiles } as const;
  const api = pybootdApi({ ...usual, notify: [], filters: [], ...config }, () => clock.now);
  const outside = new Outside([api], (_api, url) => {
    asked.push(new URL(url).pathname);
    return Promise.resolve(answer ?? readAccessReply(api.service, { status: 200, text: '' }));
  });
  const ask = (asker: Asker) => (outside.forget(), outside.ask(asker));
  const outcome = async (asker: Asker) => {
    const word = await ask(asker);
    return word?.kind === 'images' ? word.images[0].name : word?.closed ? 'shut out' : word && 'address only';
  };
  return { clock, asked, ask, outcome };
}
const withService = (changes: Partial<AccessService> = {}, answer?: OutsideWord) =>
  standIn({ access: { kind: 'http', service: { ...SERVICE, ...changes } } }, answer);

describe('lists', () => {
  const allows = (macs: ListedMac[], mac: string) => listCheck({ kind: 'mac', macs })(mac, undefined) === undefined;

  test('an exact entry wins, and then the first mask', () => {
    const macs = [
      { mac: '00:aa:55:12:00:00', ignoredBits: 16, enabled: false },
      { mac: '00:aa:55:00:00:00', ignoredBits: 24, enabled: true },
      { mac: MAC, ignoredBits: 0, enabled: true },
    ];
    const askers = [MAC, '00:aa:55:12:34:57', '00:aa:55:13:00:00', '00:aa:56:00:00:00'];
    expect(askers.map((mac) => allows(macs, mac))).toEqual([true, false, true, false]);
  });

  test('a mask ignores exactly its low bits', () => {
    const text = (value: bigint) =>
      value
        .toString(16)
        .padStart(12, '0')
        .replace(/..(?!$)/g, '$&:');
    const given = [fc.bigInt(0n, 2n ** 48n - 1n), fc.integer({ min: 0, max: 48 }), fc.nat(47)] as const;
    const property = fc.property(...given, (value, ignoredBits, flipped) => {
      const macs = [{ mac: text(value), ignoredBits, enabled: true }];
      expect(allows(macs, text(value ^ (1n << BigInt(flipped))))).toBe(flipped < ignoredBits);
    });
    fc.assert(property, { seed: 1 });
  });

  test("a UUID is listed in option 97's byte order, and admits the system that follows", async () => {
    const uuids = [{ uuid: '33221100-5544-7766-8899-aabbccddeeff', enabled: true }];
    const { outcome } = standIn({ access: { kind: 'uuid', uuids }, allowSimpleDhcp: true });
    expect(await outcome(SYSTEM)).toBe('shut out');
    expect(await outcome({ ...PC, uuid: uuids[0]!.uuid })).toBe('shut out');
    expect(await outcome({ ...PC, uuid: '00112233-4455-6677-8899-aabbccddeeff' })).toBe('any.0 (pybootd)');
    expect(await outcome(SYSTEM)).toBe('address only');
  });
});

test('the boot file follows the architecture, and a Mac is left to NetBoot', async () => {
  const { outcome } = standIn({});
  expect(await outcome({ ...PC, architecture: 7 })).toBe('x64.efi (pybootd)');
  expect(await outcome({ ...PC, architecture: 9, firmware: 'uefi-x64' })).toBe('any.0 (pybootd)');
  expect(await outcome({ ...PC, architecture: 16, transport: 'http' })).toBe('address only');
  expect(await outcome({ ...PC, firmware: 'mac' })).toBeUndefined();
});

test('plain DHCP and BOOTP need allow_simple_dhcp, an earlier PXE request or a lease', async () => {
  const bootp: Asker = { ...PC, firmware: 'bootp', architecture: undefined };
  expect(await standIn({ allowSimpleDhcp: true }).outcome(bootp)).toBe('any.0 (pybootd)');
  const { outcome } = standIn({});
  expect([await outcome(bootp), await outcome(SYSTEM)]).toEqual(['shut out', 'shut out']);
  expect(await outcome({ ...SYSTEM, leased: true })).toBe('address only');
  await outcome(PC);
  expect(await outcome(SYSTEM)).toBe('address only');
});

describe('the access service', () => {
  test.each([
    [false, ['/boot', '/linux', '/boot']],
    [true, ['/boot', '/boot', '/linux', '/linux', '/boot']],
  ])('with always_check %s', async (alwaysCheck, expected) => {
    const { ask, asked } = withService({ alwaysCheck });
    for (const asker of [PC, PC, SYSTEM, SYSTEM, PC]) await ask(asker);
    expect(asked).toEqual(expected);
  });

  test("firmware's yes runs out, however often it asks", async () => {
    const { ask, asked, clock } = withService();
    for (clock.now of [0, FIRMWARE_YES_MS - 1, FIRMWARE_YES_MS]) await ask(PC);
    expect(asked).toHaveLength(2);
  });

  test('is not asked from loopback if it lies beyond', async () => {
    const { outcome, asked } = withService({ outOfReach: true });
    expect([await outcome(PC), asked]).toEqual(['shut out', []]);
  });

  test('a fault withholds an open image too', async () => {
    const word = await standIn({}).ask(PC);
    const open = { ...(word?.kind === 'images' && word.images[0]), access: 'open', outside: undefined } as StoredImage;
    const snapshot = new IndexedSnapshot({ ...emptySnapshot(), images: [open] });
    const verdict = (outside?: OutsideWord) =>
      decide({ mac: MAC, firmware: 'bios', model: undefined, outside }, snapshot, 0).verdict;
    expect(verdict().kind).toBe('default');
    const fault = await withService({}, { service: 'it', kind: 'outside-down', why: 'is down' }).ask(PC);
    expect(verdict(fault)).toEqual({ kind: 'refusal', refusal: 'outside-down' });
  });

  test.each(['Client: a b', 'File: a\0b', `File: ${'a'.repeat(256)}`])('a wrong line voids the yes (%#)', (text) => {
    expect(() => readAccessReply('it', { status: 200, text })).toThrow(Nonsense);
  });
});

describe('filters', () => {
  const FILES: Record<string, string> = { 'dir/startup.cfg': '\ufeffreal\r\n', real: 'found', two: 'a\nb', empty: '' };
  async function read(filter: Omit<NameFilter, 'glob'>, named?: string, streamed = false) {
    const request = { file: './startup', rawFile: Buffer.from('./startup') } as ReadRequest;
    const opened = (await filtered([{ glob: 'st?rt*', ...filter }], request, named, (_folder, { file }) => {
      const text = FILES[file] ?? `<${file}>`;
      const asStream = streamed && file !== 'real';
      return Promise.resolve(asStream ? { stream: Readable.from([Buffer.from(text)]) } : contentOfText(text));
    })) as ReadSource;
    const buffer = Buffer.alloc(opened.size);
    await opened.read(buffer, 0);
    return buffer.toString();
  }

  test("{filename} is the requested name, or the service's", async () => {
    expect(await read({ path: 'a/{filename}', indirect: false })).toBe('<a/startup>');
    expect(await read({ path: 'a/{filename}', indirect: false }, '$&')).toBe('<a/$&>');
  });

  test.each([false, true])('[path] holds the real name (from a web server: %s)', async (streamed) => {
    expect(await read({ path: 'dir/{filename}.cfg', indirect: true }, undefined, streamed)).toBe('found');
    for (const path of ['two', 'empty', 'x'.repeat(2000)])
      await expect(read({ path, indirect: true }, undefined, streamed)).rejects.toThrow('must hold one name');
  });
});
