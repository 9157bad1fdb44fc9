import { expect, it } from 'vitest';
import { parseTftpUrl } from './url.ts';

it.each([
  ['tftp://boot.example/a/b.efi', { host: 'boot.example', port: 69, file: 'a/b.efi' }],
  ['TFTP://192.0.2.1:6969//etc/x;mode=NetASCII', { host: '192.0.2.1', port: 6969, file: '/etc/x', mode: 'netascii' }],
  ['tftp://[fe80::1%25eth0]:70/x', { host: 'fe80::1%eth0', port: 70, file: 'x' }],
  ['tftp://h/caf%C3%A9 é%3Bmode=x', { host: 'h', port: 69, file: 'café é;mode=x' }],
  ['tftp://h/../a\\b?c#d', { host: 'h', port: 69, file: '../a\\b?c#d' }],
  ['tftp://h/x%ff', { host: 'h', port: 69, file: Buffer.of(0x78, 0xff) }],
  ['tftp://h', { host: 'h', port: 69, file: '' }],
])('reads %s', (url, parts) => expect(parseTftpUrl(url)).toEqual(parts));

it.each([
  ['http://h/x', 'write tftp://'],
  ['tftp:///x', 'write tftp://'],
  ['tftp://2001:db8::1/x', 'brackets'],
  ['tftp://user@h/x', 'write tftp://'],
  ['tftp://h:0/x', 'port'],
  ['tftp://h/x;mode=mail', 'octet or netascii'],
  ['tftp://h/100%', '%25'],
])('refuses %s', (url, hint) => expect(() => parseTftpUrl(url)).toThrow(hint));
