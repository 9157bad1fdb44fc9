import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeDhcp6, encodeDhcp6 } from './codec.ts';
import { macInDuid, uuidInDuid } from './duid.ts';
import { formatIpv6, parseIpv6 } from './ipv6.ts';
import { iaNaOption, readClasses6, readIaNa, readVendorClass6, vendorClassOption6 } from './options.ts';

const QUICK = { seed: 6, numRuns: 300 };
const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const bytes = fc.uint8Array({ maxLength: 48 }).map((array) => Buffer.from(array));
const uint32 = fc.nat(2 ** 32 - 1);
/** Zeros are frequent, because their runs decide the spelling. */
const addresses = fc
  .array(fc.oneof(fc.constant(0), fc.nat(0xfffe)), { minLength: 8, maxLength: 8 })
  .map((groups) => groups.map((group) => group.toString(16)).join(':'));

describe('messages', () => {
  it('are laid out as RFC 8415 says', () => {
    const message = { type: 1, xid: 0xabcdef, options: [{ code: 8, data: hex('0001') }] };
    expect(encodeDhcp6(message)).toEqual(hex('01 abcdef 0008 0002 0001'));
  });

  it('survive a round trip', () => {
    const options = fc.array(fc.record({ code: fc.nat(0xffff), data: bytes }));
    const messages = fc.record({ type: fc.nat(11), xid: fc.nat(0xffffff), options });
    fc.assert(
      fc.property(
        messages,
        (message) => void expect(decodeDhcp6(encodeDhcp6(message))).toEqual({ ok: true, packet: message }),
      ),
      QUICK,
    );
  });

  it.each([
    ['truncated', hex('01 0000')],
    ['oversized', Buffer.alloc(8193, 1)],
    ['relayed', hex('0c 000000')],
    ['bad-option', hex('01 000000 0001 00')],
    ['bad-option', hex('01 000000 0001 0002 00')],
    ['bad-option', hex(`01 000000 ${'000e 0000'.repeat(129)}`)],
  ])('are rejected as %s (%#)', (reason, payload) => expect(decodeDhcp6(payload)).toMatchObject({ ok: false, reason }));

  it('that are accepted lose no byte, and no reader throws', () => {
    const small = fc.uint8Array({ max: 5, maxLength: 48 }).map((array) => Buffer.from(array));
    const property = fc.property(fc.oneof(bytes, small), (payload) => {
      for (const read of [readIaNa, readClasses6, readVendorClass6, macInDuid, uuidInDuid]) read(payload);
      const result = decodeDhcp6(payload);
      return !result.ok || encodeDhcp6(result.packet).equals(payload);
    });
    fc.assert(property, QUICK);
  });
});

describe('options', () => {
  it('IA_NA survives a round trip', () => {
    const address = addresses.map((text) => formatIpv6(parseIpv6(text)!));
    const held = fc.array(fc.record({ address, preferredFor: uint32, validFor: uint32 }));
    const associations = fc.record({ iaid: uint32, renewAfter: uint32, rebindAfter: uint32, addresses: held });
    fc.assert(
      fc.property(associations, (sent) => void expect(readIaNa(iaNaOption(sent).data)).toEqual(sent)),
      QUICK,
    );
  });

  it('IA_NA with a short address is malformed', () => {
    expect(readIaNa(hex(`${'00'.repeat(12)} 0005 0010 ${'00'.repeat(16)}`))).toBeUndefined();
  });

  it('a vendor class keeps the entries that are whole', () => {
    const { data } = vendorClassOption6({ enterprise: 343, classes: ['one', 'two'] });
    expect(readVendorClass6(data.subarray(0, -1))).toEqual({ enterprise: 343, classes: ['one'] });
  });
});

describe('addresses', () => {
  it('are spelled as URLs spell them', () => {
    const property = fc.property(addresses, (text) => {
      const canonical = formatIpv6(parseIpv6(text)!);
      expect(`[${canonical}]`).toBe(new URL(`http://[${text}]/`).hostname);
      expect(parseIpv6(canonical)).toEqual(parseIpv6(text));
    });
    fc.assert(property, QUICK);
  });

  it.each([
    ['FE80::0001%br0', 'fe80::1'],
    ['::', '::'],
    ['::ffff:192.0.2.1', '::ffff:192.0.2.1'],
    ['64:ff9b::192.0.2.1', '64:ff9b::c000:201'],
  ])('%s is %s', (text, canonical) => expect(formatIpv6(parseIpv6(text)!)).toBe(canonical));

  it.each(['', ':', ':::', '1::2::3', '1:2:3:4:5:6:7', '1:2:3:4::5:6:7:8', '12345::', 'g::', '192.0.2.1', '::1/64'])(
    '%j is refused',
    (text) => expect(parseIpv6(text)).toBeUndefined(),
  );
});
