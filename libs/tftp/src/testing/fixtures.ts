import { BlockQueue } from '../protocol/block-queue.ts';
import { PLAIN_SETTINGS, type Settings } from '../protocol/options.ts';
import { Sender } from '../protocol/sender.ts';

/** Bytes with no short period, so that a misplaced block cannot pass for the right one. */
export function patterned(size: number): Buffer {
  const bytes = Buffer.alloc(size);
  for (let at = 0; at < size; at++) bytes[at] = Math.imul(at ^ (at >>> 11), 0x9e3779b1) >>> 24;
  return bytes;
}

export function senderOf(file: Buffer, overrides: Partial<Settings> = {}, opening?: Buffer): Sender {
  const settings = { ...PLAIN_SETTINGS, ...overrides };
  const blocks = new BlockQueue(settings);
  blocks.append(file, true);
  return new Sender({ settings, blocks, opening });
}
