import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cidrContains, formatIpv4, parseIpv4, parseMac } from './index.ts';
import { networkOf } from './internal.ts';

describe('parseMac', () => {
  it.each([
    '00:0a:95:01:bc:03',
    '00-0A-95-01-BC-03',
    '000a.9501.bc03',
    '000a-9501-bc03',
    '000a95-01bc03',
    '000A9501BC03',
    '00 0a 95 01 bc 03',
    '0:a:95:1:bc:3',
    '\t00:0a:95:01:bc:03 \n',
  ])('reads %j', (text) => expect(parseMac(text)).toBe('00:0a:95:01:bc:03'));

  it.each([
    '',
    'aa:bb:cc',
    '10.0.1',
    '00:0a:95:01:bc',
    '00:0a:95:01:bc:03:04',
    '00:0a:95:01:bc:0g',
    '00:0a:95:01:bc:',
    '00:0a-95:01:bc:03',
    '000:0a:95:01:bc:03',
    '000a9501bc0',
  ])('refuses %j', (text) => expect(parseMac(text)).toBeUndefined());
});

describe('IPv4 addresses', () => {
  it.each([
    ['0.0.0.0', 0],
    ['192.0.2.1', 0xc0000201],
    ['255.255.255.255', 0xffffffff],
  ])('reads %s as an unsigned number', (text, value) => expect(parseIpv4(text)).toBe(value));

  it.each(['', '1.2.3', '1.2.3.', '.1.2.3', '1..2.3', '1.2.3.4.5', '1.2.3.256', '010.0.0.1', ' 1.2.3.4', '1.2.3.a'])(
    'refuses %j',
    (text) => expect(parseIpv4(text)).toBeUndefined(),
  );

  it('reads back whatever it formats', () => {
    const property = fc.property(fc.nat(0xffffffff), (value) => void expect(parseIpv4(formatIpv4(value))).toBe(value));
    fc.assert(property, { seed: 1 });
  });

  it.each([
    ['192.0.2.0/24', '192.0.2.255', true],
    ['192.0.2.0/24', '192.0.3.0', false],
    ['192.0.2.77/25', '192.0.2.1', true],
    ['0.0.0.0/0', '203.0.113.9', true],
    ['192.0.2.1/32', '192.0.2.0', false],
    ['192.0.2.1', '192.0.2.1', true],
    ['192.0.2.0/33', '192.0.2.0', false],
    ['192.0.2.0/', '203.0.113.9', false],
    ['0.0.0.0/0', 'nonsense', false],
  ])('%s contains %s: %s', (cidr, address, expected) => expect(cidrContains(cidr, address)).toBe(expected));

  it.each([
    ['10.0.0.7', 24, '10.0.0.0/24'],
    ['203.0.113.200', 26, '203.0.113.192/26'],
    ['203.0.113.200', 32, '203.0.113.200/32'],
    ['203.0.113.200', 0, '0.0.0.0/0'],
  ])('finds the network of %s/%i', (address, prefix, network) => expect(networkOf(address, prefix)).toBe(network));

  it('has no network for a bad address or prefix', () => {
    expect(() => networkOf('10.0.0', 24)).toThrow(RangeError);
    expect(() => networkOf('10.0.0.1', 33)).toThrow(RangeError);
  });
});
