import { encodeDhcp, type DhcpPacket } from '@bootline/dhcp';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  CLIENT,
  DISCOVER,
  LIST,
  SELECT,
  hex,
  macPacket,
  packetIn,
  replyIn,
  requestIn,
  vendorValues,
  type Options,
} from './test-support.ts';
import { encodeDiscover, encodeList, encodeSelect, readBsdpReply } from './index.ts';
import { PROBE_USER_CLASS } from './vocabulary.ts';

describe('client requests', () => {
  it.each([
    ['list', encodeList(CLIENT), LIST, CLIENT.address],
    ['select', encodeSelect(CLIENT, '192.0.2.1', 0x81000001), SELECT, CLIENT.address],
    ['discover', encodeDiscover(CLIENT), DISCOVER, '0.0.0.0'],
  ])('writes the reference %s', (type, bytes, vendor, ciaddr) => {
    expect(vendorValues(bytes)).toEqual([hex(vendor)]);
    expect(requestIn(packetIn(bytes))).toMatchObject({ type, model: 'iMac18,3', maxPayload: 1472, packet: { ciaddr } });
  });

  it('sends every optional setting', () => {
    const settings = { version: 0x0100, replyPort: 993, filters: [0x0300], userClass: PROBE_USER_CLASS };
    const bytes = encodeList({ ...CLIENT, ...settings, maxMessageSize: 8192 });
    expect(requestIn(packetIn(bytes))).toMatchObject({ ...settings, maxPayload: 8164 });
  });
});

describe('readBsdpReply', () => {
  const ack = (vendor: string | undefined, options: Options = {}, fields: Partial<DhcpPacket> = {}) => {
    const usual = { 53: '05', 54: 'c0000201', 60: Buffer.from('AAPLBSDPC').toString('hex') };
    return encodeDhcp(macPacket(vendor, { ...usual, ...options }, { op: 2, ciaddr: CLIENT.address, ...fields }));
  };
  const ACK_LIST = '01 01 01 04 02 80 00 07 04 81 00 00 01 09 0c 81 00 00 01 07 6e 65 74 62 6f 6f 74';

  it('reads the reference ACK[LIST]', () => {
    expect(replyIn(ack(ACK_LIST))).toMatchObject({
      ...{ type: 'list', serverId: '192.0.2.1', priority: 0x8000, defaultId: 0x81000001 },
      images: [{ id: 0x81000001, name: 'netboot' }],
    });
  });

  it('skips an entry whose name was cut inside a character', () => {
    expect(replyIn(ack('01 01 01 09 0c 00000001 01 c3 00000002 01 62')).images).toEqual([{ id: 2, name: 'b' }]);
  });

  it.each([
    ['another xid', ack(ACK_LIST, {}, { xid: 8 }), 'other-transaction'],
    ['another MAC', ack(ACK_LIST, {}, { chaddr: '02:00:00:00:00:09' }), 'other-transaction'],
    ['ciaddr cleared', ack(ACK_LIST, {}, { ciaddr: '0.0.0.0' }), 'bad-client-address'],
    ['a NAK', ack(ACK_LIST, { 53: '06' }), 'bad-message-type'],
    [
      'more than the bare class',
      ack(ACK_LIST, { 60: Buffer.from('AAPLBSDPC/i386').toString('hex') }),
      'bad-vendor-class',
    ],
    ['no option 54', ack(ACK_LIST, { 54: undefined }), 'no-server-identifier'],
    ['no sub-option 1', ack('04 02 8000'), 'bad-message-type'],
    ['option 43 split blindly at 255', ack(`01 01 01 09 fb 00000001 f6 ${'61'.repeat(246)}`), 'bad-vendor-options'],
    ['a name appended to the selected id', ack('01 01 02 08 06 81000001 01 61'), 'bad-vendor-options'],
    ['a list that ends inside an entry', ack('01 01 01 09 06 00000001 02 61'), 'bad-image-list'],
    ['a fragment', hex('02 01 06'), 'truncated'],
  ])('discards a reply with %s', (_, bytes, reason) => {
    expect(readBsdpReply(bytes, CLIENT)).toMatchObject({ ok: false, reason });
  });

  it('never throws on a damaged reply', () => {
    const edits = fc.array(fc.tuple(fc.integer({ min: 240, max: 299 }), fc.nat(255)), { maxLength: 4 });
    const property = fc.property(edits, (changes) => {
      const bytes = ack(ACK_LIST);
      for (const [at, value] of changes) bytes[at] = value;
      expect(() => readBsdpReply(bytes, CLIENT)).not.toThrow();
    });
    fc.assert(property, { seed: 6, numRuns: 500 });
  });
});
