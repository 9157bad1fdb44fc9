import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ascii, MAC, UUID } from '../test-support.ts';
import { choosePath, readScriptRequest, START_SCRIPT_PATH, startScriptPath, type LoaderFacts } from './paths.ts';

const PASS = '0123456789abcdefghijklmnopqrstuv0123456789abc';

function factsOf(...path: Parameters<typeof choosePath>): LoaderFacts {
  const request = readScriptRequest(choosePath(...path));
  if (request?.step !== 'choose') throw new Error('The path was not read as a choice');
  return request.facts;
}

describe('the first script', () => {
  it.each([
    [START_SCRIPT_PATH, { loader: 'ipxe' }],
    [`/${startScriptPath(PASS)}`, { loader: 'ipxe', pass: PASS }],
    ['grub.cfg', { loader: 'grub' }],
    ['/debian-installer/amd64/grub/grub.cfg', { loader: 'grub' }],
    ['/EFI/fedora/grub.cfg', { loader: 'grub' }],
  ])('is %s', (name, expected) => expect(readScriptRequest(name)).toStrictEqual({ step: 'start', ...expected }));

  it('fits the file field after the longest IPv6 address', () => {
    expect(`http://[${'ffff:'.repeat(7)}ffff]:65535/${startScriptPath(PASS)}`.length).toBeLessThanOrEqual(127);
  });
});

it.each([
  'pxelinux.cfg/default',
  'grub/grub.cfg-01-52-54-00-00-00-01',
  'grub/x86_64-efi/command.lst',
  'mygrub.cfg',
  'start/NOT-A-PASS.ipxe',
  'bootline/-/ipxe/reboot/mac=/script',
])('%s is not a script', (name) => expect(readScriptRequest(name)).toBeUndefined());

describe('a choice', () => {
  it.each(['menu', 'disk', 0, 4096])('may be %s', (choice) => {
    const request = readScriptRequest(choosePath('ipxe', PASS, String(choice), {}));
    expect(request).toStrictEqual({ step: 'choose', loader: 'ipxe', pass: PASS, choice, facts: {} });
  });

  it("carries iPXE's facts", () => {
    const sent = {
      mac: '52-54-00-00-00-01',
      firmware: 'pcbios-i386',
      uuid: UUID,
      model: ascii('Box 9/a   '),
      serial: ascii('  '),
    };
    expect(factsOf('ipxe', undefined, 'menu', sent)).toStrictEqual({
      mac: MAC,
      firmware: 'bios',
      uuid: UUID,
      model: 'Box 9/a',
    });
  });

  it.each([
    ['escaped', 'Box~209~2Fa~7E20', 'Box 9/a~20'],
    ['unescaped, by a build without regexp', 'Box 9/a', 'Box 9/a'],
  ])("carries GRUB's facts %s", (_, sent, model) => {
    const facts = factsOf('grub', undefined, 'menu', { mac: MAC, firmware: 'efi-arm64', model: sent, serial: 'S1' });
    expect(facts).toStrictEqual({ mac: MAC, firmware: 'uefi-arm64', model, serial: 'S1' });
  });

  it('drops an unset UUID, a malformed MAC and an unknown platform', () => {
    const sent = { mac: 'none', firmware: 'constructor', uuid: '00000000-0000-0000-0000-000000000000' };
    expect(factsOf('grub', undefined, 'menu', sent)).toStrictEqual({});
  });

  it('gives only short, trimmed, single lines, whatever was sent', () => {
    const text = fc.string({ unit: 'binary', maxLength: 300, size: 'max' });
    const property = fc.property(text, (sent) => {
      const read = [
        factsOf('ipxe', PASS, '1', { model: ascii(sent) }),
        factsOf('grub', PASS, '1', { model: `${sent}~0A` }),
      ];
      for (const { model = 'absent' } of read) {
        expect(model).toMatch(/^[^\p{Cc}\p{Cs}]+$/u);
        expect(model).toBe(model.trim().slice(0, 255));
      }
    });
    fc.assert(property, { seed: 97, numRuns: 500 });
  });
});
