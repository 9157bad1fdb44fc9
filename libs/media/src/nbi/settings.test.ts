import { describe, expect, it } from 'vitest';
import { parsePlist } from '../plist/parse-plist.ts';
import { infoPlist } from '../testing.ts';
import { readSettings } from './settings.ts';

function read(changes: Record<string, unknown>) {
  const { keys, ...settings } = readSettings(parsePlist(infoPlist(changes, true)));
  return { ...settings, problems: keys.problems };
}

const only = (severity: string, message: RegExp) => [{ severity, message: expect.stringMatching(message) }];

describe("Apple's meaning", () => {
  it('builds the id from IsInstall, Kind and Index', () => {
    expect(read({ IsInstall: true, Index: 1113 }).bsdpId).toBe(0x81000459);
    expect(read({ Kind: 2, Index: 65535 }).bsdpId).toBe(0x0200ffff);
  });

  it.each([
    [
      { IsEnabled: undefined, IsInstall: undefined, Kind: undefined },
      { enabled: true, install: false, kind: 1 },
    ],
    [{ Kind: 3 }, { filterOnly: true }],
    [{ Kind: 3, FilterOnly: false }, { filterOnly: false }],
    [{ SupportsDiskless: true }, { diskless: true }],
    [{ SupportsDiskless: true, Type: 'BootFileOnly', RootPath: undefined }, { diskless: false }],
    [
      { EnabledMACAddresses: [], EnabledSystemIdentifiers: [] },
      { enabledMacs: [], models: [] },
    ],
    [{ DisabledMACAddresses: ['0:A:95:1:2:3', '00:0a:95:01:02:03'] }, { disabledMacs: ['00:0a:95:01:02:03'] }],
    [{ EnabledSystemIdentifiers: [' iMac14,2 ', 'VMware7,1'] }, { models: ['iMac14,2', 'VMware7,1'] }],
    [
      { Description: '', osVersion: 10.9 },
      { description: null, osVersion: '10.9' },
    ],
  ])('reads %j', (changes, info) => {
    expect(read(changes)).toMatchObject({ info, problems: [] });
  });
});

describe('slips whose meaning is plain', () => {
  it.each([
    [{ Index: '2001' }, { index: 2001 }, /^Index .* <integer>2001<\/integer>/],
    [{ Type: 'http' }, { type: 'HTTP' }, /^Type .* read as HTTP/],
    [{ Kind: 200 }, { kind: 1 }, /^Kind .* counts as 1/],
    [{ Name: 2016 }, { name: '2016' }, /^Name .* read as text/],
    [{ Name: 'Lab\0\nA' }, { name: 'Lab A' }, /^Name .* control characters/],
    [{ IsEnabled: 'NO' }, { enabled: false }, /^IsEnabled .* read as false/],
    [{ IsDefault: 1 }, { isDefault: true }, /^IsDefault .* read as true/],
    [{ IsDefault: 'maybe' }, { isDefault: false }, /^IsDefault .* counts as false/],
    [{ Architectures: undefined }, { architectures: ['ppc'] }, /PowerPC only/],
    [{ Architectures: ['I386'] }, { architectures: ['i386'] }, /lower case/],
    [{ Architectures: ['x86_64'] }, { architectures: ['x86_64'] }, /Use i386/],
    [{ EnabledSystemIdentifiers: 'iMac14,2' }, { models: ['iMac14,2'] }, /list of one/],
    [{ EnabledSystemIdentifiers: ['iMac14,2', ''] }, { models: ['iMac14,2'] }, /empty entry/],
    [{ EnabledSystemIdentifiers: ['Mac-F2268DC8'] }, { models: ['Mac-F2268DC8'] }, /match exactly/],
    [{ EnabledMACAddresses: ['00-1B-63-84-45-E6'] }, { enabledMacs: ['00:1b:63:84:45:e6'] }, /colons/],
    [{ EnabledMacAddresses: ['0:1:2:3:4:5'] }, { enabledMacs: ['00:01:02:03:04:05'] }, /spelled "EnabledMacAddresses"/],
    [{ EnabledSystemIdentifier: ['iMac14,2'] }, { models: [] }, /no known key and so limits nothing/],
    [{ DisabledSystemIdentifiers: ['iMac14,2'] }, { models: [] }, /1 model, but it is no deny list/],
  ])('reads %j and warns', (changes, info, message) => {
    expect(read(changes)).toMatchObject({ info, problems: only('warning', message) });
  });
});

describe('errors', () => {
  it.each([
    [{ Name: undefined }, /^Name .* missing/],
    [{ Name: ' ' }, /^Name .* empty/],
    [{ Index: undefined }, /^Index .* missing/],
    [{ Index: 0 }, /^Index .* is 0\. .*1 to 65535/],
    [{ Index: 65536 }, /^Index .* is 65536/],
    [{ Index: 1.5 }, /^Index .* is 1\.5/],
    [{ Type: 'FTP' }, /^Type .* "FTP"/],
    [{ Type: 'Classic' }, /AFP, which Bootline does not serve/],
    [{ Type: 'BootFileOnly', Kind: undefined }, /^Kind .* BootFileOnly needs one/],
    [{ BootFile: undefined }, /^BootFile .* missing/],
    [{ RootPath: undefined }, /^RootPath .* missing/],
    [{ Architectures: [] }, /^Architectures .* empty/],
    [{ LoadBalanceServer: 'http://boot/' }, /^LoadBalanceServer .* IPv4 address or a host name/],
  ])('refuses %j', (changes, message) => {
    expect(read(changes).problems).toEqual(only('error', message));
  });

  it.each([
    { IsEnabled: 'off for now' },
    { FilterOnly: [] },
    { EnabledSystemIdentifiers: 'iMac14,2 iMac15,1' },
    { EnabledSystemIdentifiers: { 'iMac14,2': true } },
    { EnabledSystemIdentifiers: [14.2] },
    { EnabledSystemIdentifiers: [''] },
    { EnabledSystemIdentifiers: ['iMac14,2\niMac15,1'] },
    { EnabledMACAddresses: ['00:1b:63:84:45'] },
    { DisabledMACAddresses: ['00:1b:63:84:45:e6', 'front desk'] },
  ])('makes no guess that could let more Macs in: %j', (changes) => {
    expect(read(changes).problems).toEqual(only('error', new RegExp(`^${Object.keys(changes)[0]} `)));
  });

  it.each(['BootFile', 'RootPath', 'Architectures'])('keeps %s inside the bundle', (key) => {
    for (const path of ['../other', 'a/../../b', '/etc/hosts', '..\\other', 'a\0b', '.hidden', '.']) {
      const { problems } = read({ [key]: key === 'Architectures' ? [path] : path });
      expect(problems, path).toEqual(only('error', new RegExp(`^${key} `)));
    }
  });

  it('refuses a repeated key that limits who may boot, and warns of any other', () => {
    const repeats = '<key>IsEnabled</key><true/>\n<key>Index</key><integer>7</integer></dict>';
    const xml = infoPlist({ IsEnabled: false }).toString().replace('</dict>', repeats);
    const line = xml.split('\n').findIndex((text) => text.includes('<key>IsEnabled</key><true/>')) + 1;
    const { info, keys } = readSettings(parsePlist(Buffer.from(xml)));
    expect(info.index).toBe(7);
    expect(keys.problems).toMatchObject([
      { severity: 'error', message: expect.stringMatching(/^IsEnabled .* more than once/), line },
      { severity: 'warning', message: expect.stringMatching(/^Index .* more than once/), line: line + 1 },
    ]);
  });

  it('gives one short problem for a long list of bad entries', () => {
    const EnabledMACAddresses = Array.from({ length: 5000 }, (_, n) => `desk ${n}`);
    expect(read({ EnabledMACAddresses }).problems).toEqual(only('error', /"desk 2" and 4997 more/));
  });
});
