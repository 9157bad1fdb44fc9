import { encodeDhcp, encodeDhcp6, requestFrom } from '@bootline/dhcp';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { dissect, maskSecrets, type PacketService } from './index.ts';

type Options = [code: number, data: string | number[] | Buffer][];

const listed = (options: Options) => options.map(([code, data]) => ({ code, data: Buffer.from(data) }));
const dhcp = (options: Options, fields = {}) =>
  encodeDhcp(requestFrom('02:00:00:00:00:01', { xid: 7, options: listed(options), ...fields }));
const dhcp6 = (type: number, options: Options) => encodeDhcp6({ type, xid: 7, options: listed(options) });
const nest = (code: number, text: string) => Buffer.concat([Buffer.of(code, text.length), Buffer.from(text)]);
const valuesOf = (service: PacketService, bytes: Buffer) =>
  Object.fromEntries(dissect(service, bytes).fields.map(({ name, value }) => [name, value]));

describe('dissect', () => {
  it("names a PC's options, and the sub-options of PXE, iPXE and a relay", () => {
    const bytes = dhcp([
      [53, [3]],
      [60, 'PXEClient'],
      [93, [0, 16]],
      [55, [1, 67, 200]],
      [43, [6, 1, 8, 71, 4, 0x80, 0, 0, 0, 255]],
      [175, [19, 1, 1, 235, 3, 1, 21, 1]],
      [82, nest(1, 'ge-0/0/7')],
      [51, [1]],
    ]);
    expect(dissect('pxe', bytes)).toMatchObject({ protocol: 'pxe', summary: 'REQUEST: PXEClient' });
    expect(valuesOf('pxe', bytes)).toMatchObject({
      Architecture: '16 (uefi-x64 over HTTP)',
      'Requested options': 'Subnet mask (1), Boot file name (67), 200',
      'Discovery control': 'load the boot file at once',
      'Boot item': 'type 32768, layer 0',
      HTTP: 'yes',
      'iPXE version': '1.21.1',
      Circuit: 'ge-0/0/7',
      'Lease time': '01',
    });
  });

  it("reads each of a Mac's option 43s on its own", () => {
    const images = Buffer.concat([Buffer.of(9, 9, 0x81, 0, 0, 2, 4), Buffer.from('Wipe')]);
    const options: Options = [
      [53, [5]],
      [60, 'AAPLBSDPC'],
      [43, [1, 1, 1, 255]],
      [43, images],
    ];
    expect(dissect('dhcp', dhcp(options, { op: 2 }))).toMatchObject({
      protocol: 'bsdp',
      summary: 'ACK LIST: "Wipe" index 2 (installer)',
    });
  });

  it('summarises BOOTP, DHCPv6 and TFTP', () => {
    expect(dissect('dhcp', dhcp([]))).toMatchObject({ protocol: 'bootp', summary: 'BOOTREQUEST' });
    expect(dissect('dhcpv6', dhcp6(2, [[59, 'tftp://[fd77::1]/a']])).summary).toBe('ADVERTISE: tftp://[fd77::1]/a');
    const request = Buffer.from('\0\x01a\x1b\u202eb\0octet\0blksize\x001468\0');
    expect(dissect('tftp', request).summary).toBe('RRQ: a\\x1b\\u{202e}b, blksize 1468');
    expect(valuesOf('tftp', Buffer.from('\0\x05\0\x08no\0'))).toEqual({ Code: '8 (option refused)', Message: 'no' });
  });

  it('takes any bytes, and gives no control character', () => {
    const junk = fc.uint8Array({ maxLength: 24 }).map((bytes) => Buffer.from(bytes));
    const nested = fc
      .array(fc.tuple(fc.constantFrom(1, 2, 6, 7, 9, 10, 11, 71, 128, 235), junk), { maxLength: 4 })
      .map((list) => Buffer.concat(list.flatMap(([code, data]) => [Buffer.of(code, data.length), data])));
    const option = fc.oneof(
      fc.tuple(fc.integer({ min: 1, max: 51 }), junk),
      fc.tuple(fc.integer({ min: 53, max: 97 }), junk),
      fc.tuple(fc.constantFrom(43, 82, 175), nested),
      fc.constant<Options[number]>([60, 'AAPLBSDPC']),
    );
    const options = fc.array(option, { maxLength: 8 });
    const packet = fc.oneof(
      junk,
      options.map((given) => dhcp(given)),
      options.map((given) => dhcp6(1, given)),
      fc.tuple(fc.nat(7), junk, junk).map(([opcode, a, b]) => Buffer.from([0, opcode, ...a, 0, ...b, 0])),
    );
    const check = (bytes: Buffer) => {
      for (const service of ['dhcp', 'dhcpv6', 'tftp'] as const) {
        const { summary, fields } = dissect(service, bytes);
        expect(summary + fields.map(({ name, value }) => name + value).join('')).toMatch(/^\P{Cc}+$/u);
        expect(maskSecrets(service, bytes)).toHaveLength(bytes.length);
      }
    };
    fc.assert(fc.property(packet, check), { seed: 5, numRuns: 500 });
  });
});

describe('maskSecrets', () => {
  it.each([
    ['afp://nb:secret@10.0.0.1/Shadow', 'afp://*********@10.0.0.1/Shadow'],
    ['afp://nb:s/e@t@10.0.0.1/Shadow', 'afp://********@10.0.0.1/Shadow'],
    ['afp://nb:12/et@10.0.0.1/Shadow', 'afp://********@10.0.0.1/Shadow'],
    ['http://token@10.0.0.1/a.dmg', 'http://*****@10.0.0.1/a.dmg'],
    ['http://10.0.0.1:8081/a@2x.dmg', 'http://10.0.0.1:8081/a@2x.dmg'],
  ])('shows %s as %s, and leaves its neighbours alone', (url, masked) => {
    const around = (text: string) =>
      dhcp(
        [
          [17, text],
          [43, Buffer.concat([nest(128, text), nest(130, 'mac@lab')])],
        ],
        { file: text },
      );
    const original = around(url);
    expect(maskSecrets('dhcp', original)).toEqual(around(masked));
    expect(original).toEqual(around(url));
    expect(maskSecrets('dhcpv6', dhcp6(7, [[59, url]]))).toEqual(dhcp6(7, [[59, masked]]));
  });

  it('masks only the password in the largest packet, however many URLs follow it', () => {
    const request = (login: string) => Buffer.from(`\0\x01afp://${login}@${'://a:'.repeat(13_000)}`);
    expect(maskSecrets('tftp', request('nb:secret')).equals(request('*********'))).toBe(true);
  });

  it('finds a password that is split between two options', () => {
    const masked = maskSecrets(
      'dhcp',
      dhcp([
        [17, 'http://nb:sec'],
        [17, 'ret@10.0.0.1/a'],
      ]),
    );
    expect(valuesOf('dhcp', masked)['Root path']).toBe('http://*********@10.0.0.1/a');
  });
});
