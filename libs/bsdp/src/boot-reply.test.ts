import { describe, expect, it } from 'vitest';
import { DISCOVER, SELECT, SERVER, hex, macRequest, packetIn, replyIn, vendorValues } from './test-support.ts';
import { failedReply, httpRootPath, nfsRootPath, offerReply, selectReply } from './index.ts';
import type { BootReply, BootTarget } from './index.ts';

const TARGET = { id: 0x81000001, file: 'A.nbi/i386/booter', rootPath: 'http://192.0.2.1/A.nbi/NetInstall.dmg' };
const SHADOW = { mountUrl: 'afp://u:secret@192.0.2.1/s', file: 'NetBoot001/Shadow' };
const rootOf = (length: number) => 'http://192.0.2.1/'.padEnd(length, 'r');

function bytesOf(reply: BootReply): Buffer {
  if (!reply.ok) throw new Error(reply.message);
  return reply.bytes;
}

const select = (changes: Partial<BootTarget>, options = {}) =>
  selectReply(macRequest(SELECT, options), SERVER, { ...TARGET, ...changes });

describe('selectReply', () => {
  it("writes the reference bytes, in Apple's option order", () => {
    const bytes = bytesOf(select({}));
    expect(vendorValues(bytes)).toEqual([hex('01 01 02 08 04 81 00 00 01')]);
    const { packet, rootPath } = replyIn(bytes);
    expect(packet.options.map(({ code }) => code)).toEqual([53, 54, 60, 17, 43]);
    expect(packet).toMatchObject({ siaddr: '192.0.2.1', sname: '192.0.2.1', file: TARGET.file, yiaddr: '0.0.0.0' });
    expect(rootPath).toBe(TARGET.rootPath);
  });

  it('sends the machine name before the shadow paths', () => {
    const bytes = bytesOf(select({ machineName: 'N', shadow: { mountUrl: 'm', file: 'f' } }));
    expect(vendorValues(bytes)).toEqual([hex('01 01 02 08 04 81000001 82 01 4e 80 01 6d 81 01 66')]);
  });

  it('moves a long shadow path whole into another option 43', () => {
    const shadow = { ...SHADOW, mountUrl: 'afp://'.padEnd(253, 'm') };
    const bytes = bytesOf(select({ shadow }, { 57: '05dc' }));
    expect(vendorValues(bytes).map((value) => value[0])).toEqual([1, 128, 129]);
    expect(replyIn(bytes).shadow).toEqual(shadow);
  });

  it('sends a load-balanced Mac elsewhere for its files, but stays its server', () => {
    expect(replyIn(bytesOf(select({ tftpAddress: '192.0.2.9' })))).toMatchObject({
      serverId: '192.0.2.1',
      packet: { siaddr: '192.0.2.9', sname: '' },
    });
  });

  it('drops the machine name before it gives up on the size limit', () => {
    const bytes = bytesOf(select({ rootPath: rootOf(246), machineName: 'NetBoot001' }));
    expect(bytes).toHaveLength(520);
    expect(replyIn(bytes)).toMatchObject({ rootPath: rootOf(246), machineName: undefined });
  });

  it('carries the longest file and root path to a Mac that has room', () => {
    const reply = replyIn(bytesOf(select({ file: 'f'.repeat(127), rootPath: rootOf(255) }, { 57: '05dc' })));
    expect(reply).toMatchObject({ rootPath: rootOf(255), packet: { file: 'f'.repeat(127) } });
  });

  it.each<[string, Partial<BootTarget>, string]>([
    ['a file of 128 bytes', { file: 'é'.repeat(64) }, 'bad-boot-file'],
    ['a NUL in the file', { file: 'a\0b' }, 'bad-boot-file'],
    ['a host name for TFTP', { tftpAddress: 'boot.example' }, 'bad-tftp-address'],
    ['a root path of 256 bytes', { rootPath: rootOf(256) }, 'bad-root-path'],
    ['an HTTPS root', { rootPath: 'https://u:secret@192.0.2.1/a.dmg' }, 'bad-root-path'],
    ['a shadow URL of 254 bytes', { shadow: { ...SHADOW, mountUrl: SHADOW.mountUrl.padEnd(254, 's') } }, 'bad-shadow'],
    ["one byte over the Mac's limit", { rootPath: rootOf(247) }, 'reply-too-large'],
  ])('refuses %s, without quoting a password', (_, changes, reason) => {
    expect(select(changes)).toEqual({ ok: false, reason, message: expect.not.stringContaining('secret') });
  });
});

describe('offerReply', () => {
  it('offers the image with no address, lease or message type', () => {
    const request = macRequest(
      DISCOVER,
      { 53: '01', 82: '0102aabb' },
      { giaddr: '198.51.100.1', ciaddr: '192.0.2.50' },
    );
    const bytes = bytesOf(offerReply(request, SERVER, { ...TARGET, machineName: 'N' }));
    expect(vendorValues(bytes)).toEqual([hex('08 04 81000001 82 01 4e')]);
    const { type, packet } = replyIn(bytes);
    expect(type).toBe('offer');
    expect(packet).toMatchObject({ ciaddr: '0.0.0.0', yiaddr: '0.0.0.0', giaddr: '198.51.100.1', file: TARGET.file });
    expect(packet.options.map(({ code }) => code)).toEqual([53, 54, 60, 17, 43, 82]);
  });
});

describe('root paths', () => {
  it.each([
    ['http://192.0.2.1/', '/a/b.dmg', 'http://192.0.2.1/a/b.dmg'],
    ['HTTP://u:p@192.0.2.1', 'é #?%.dmg', 'http://u:p@192.0.2.1/%C3%A9%20%23%3F%25.dmg'],
  ])('joins %s and %s', (base, path, url) => expect(httpRootPath(base, path)).toBe(url));

  it.each([
    ['/nbi', 'A.nbi/NetInstall.dmg', 'nfs:192.0.2.1:/nbi:A.nbi/NetInstall.dmg'],
    ['/a:b', 'My 10:5.dmg', 'nfs:192.0.2.1:/a\\:b:My 10\\:5.dmg'],
    ['/root', undefined, 'nfs:192.0.2.1:/root'],
  ])('writes export %s and path %s for NFS', (exported, path, root) => {
    expect(nfsRootPath('192.0.2.1', exported, path)).toBe(root);
  });
});

describe("BSDPy's faults in ACK[SELECT]", () => {
  it('has an ACK[FAILED], with no paths', () => {
    const bytes = failedReply(macRequest(SELECT), SERVER);
    expect(vendorValues(bytes)).toEqual([hex('01 01 03')]);
    expect(replyIn(bytes)).toMatchObject({ type: 'failed', rootPath: undefined, packet: { file: '', sname: '' } });
  });

  it('never sends an empty file or root path', () => {
    expect(select({ file: '' })).toMatchObject({ ok: false, reason: 'bad-boot-file' });
    expect(select({ rootPath: '' })).toMatchObject({ ok: false, reason: 'bad-root-path' });
  });

  it('answers for a BootFileOnly image with no root path, name or shadow', () => {
    const bytes = bytesOf(select({ rootPath: undefined, machineName: 'N', shadow: SHADOW }));
    expect(packetIn(bytes).options.map(({ code }) => code)).toEqual([53, 54, 60, 43]);
    expect(vendorValues(bytes)).toEqual([hex('01 01 02 08 04 81000001')]);
  });

  it("keeps the base URL's port and path, and escapes spaces", () => {
    expect(httpRootPath('http://192.0.2.10:8080/nbi', 'My Image.nbi/NetInstall.dmg')).toBe(
      'http://192.0.2.10:8080/nbi/My%20Image.nbi/NetInstall.dmg',
    );
  });
});
