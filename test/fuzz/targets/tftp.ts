import assert from 'node:assert/strict';
import { dissect, maskSecrets } from '@bootline/capture';
import { readScriptRequest } from '@bootline/pxe';
import { decodePacket, encodePacket, TftpError } from '@bootline/tftp';
import { FileRefusal, requestedName, segmentsOf } from '@bootline/tftp/internal';
import { NetasciiDecoder, toNetascii } from '../../../libs/tftp/src/protocol/netascii.ts';
import { acceptOptions, announcedSize, chooseSettings } from '../../../libs/tftp/src/protocol/options.ts';
import type { RequestPacket } from '../../../libs/tftp/src/protocol/packet.ts';

const ASKED = new Map(Object.entries({ blksize: '1468', windowsize: '16', timeout: '3', tsize: '0', rollover: '0' }));

export function fuzz(bytes: Buffer): void {
  assert.equal(maskSecrets('tftp', bytes).length, bytes.length);
  dissect('tftp', bytes);
  const packet = decodePacket(bytes);
  try {
    if (packet.type === 'read' || packet.type === 'write') followRequest(packet);
    if (packet.type === 'oack') assert.ok(acceptOptions(ASKED, packet.options).settings.blockSize <= 1468);
  } catch (error) {
    if (!(error instanceof TftpError || error instanceof FileRefusal)) throw error;
  }
  if (packet.type !== 'data') return;
  assert.ok(encodePacket(packet).equals(bytes));
  assert.ok(new NetasciiDecoder().decode(toNetascii(packet.data), true).equals(packet.data));
}

function followRequest({ file, options }: RequestPacket): void {
  const { blockSize, windowSize } = chooseSettings(options, { maxBlockSize: 1468, maxWindowSize: 64 });
  assert.ok(blockSize >= 8 && blockSize <= 1468 && windowSize >= 1 && windowSize <= 64);
  announcedSize(options);
  const name = requestedName({ rawFile: file });
  readScriptRequest(name);
  assert.ok(!segmentsOf(name).includes('..'));
}
