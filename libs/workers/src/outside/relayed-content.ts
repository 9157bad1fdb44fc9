import { randomUUID } from 'node:crypto';
import { open, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import type { RelayedFile } from '@bootline/tftp';
import { fileOf, FileRefusal } from '@bootline/tftp/internal';
import type { Content } from '../files/content.ts';

const MAX_UNSIZED_BYTES = 4 * 2 ** 30;
const MAX_SCRATCH_BYTES = 8 * 2 ** 30;

/** What this worker's scratch files hold now. */
let scratchBytes = 0;

/** Boot clients need the length first, so a file whose server gives none is fetched whole, into `scratchDir`. */
export async function contentOfRelayed(
  { stream, size }: RelayedFile,
  scratchDir: string,
  room = MAX_SCRATCH_BYTES,
): Promise<Content> {
  if (size === undefined) return viaScratchFile(stream, scratchDir, room);
  const pieces = stream[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  let piece: Buffer = Buffer.alloc(0);
  let pieceStart = 0;
  const now = Date.now();
  return {
    ...{ size, modifiedMs: now, changedMs: now, text: false },
    // Both of our servers read forwards only. What lies before a range is passed over.
    async read(buffer, position) {
      let filled = 0;
      while (filled < buffer.length && position + filled < size) {
        const offset = position + filled - pieceStart;
        if (offset < piece.length) {
          filled += piece.copy(buffer, filled, offset);
          continue;
        }
        const { value } = await pieces.next().catch(rethrowAsRefusal);
        if (!value) break;
        pieceStart += piece.length;
        piece = value;
      }
      return filled;
    },
    close: () => Promise.resolve(void stream.destroy()),
  };
}

async function viaScratchFile(stream: Readable, folder: string, room: number): Promise<Content> {
  const path = join(folder, `relayed-${randomUUID()}`);
  let handle;
  let size = 0;
  const release = (): void => {
    scratchBytes -= size;
    size = 0;
  };
  try {
    handle = await open(path, 'wx+', 0o600);
    // The open file outlives its name, so nothing is left behind however this process ends.
    await unlink(path);
    for await (const piece of stream as AsyncIterable<Buffer>) {
      scratchBytes += piece.length;
      if ((size += piece.length) > MAX_UNSIZED_BYTES)
        throw new Error(`Its server gives no length, and it is over ${MAX_UNSIZED_BYTES / 2 ** 30} GiB`);
      if (scratchBytes > room)
        throw new Error(
          `Its server gives no length, and such files already take all ${room / 2 ** 30} GiB of their room`,
        );
      await handle.appendFile(piece);
    }
    const file = fileOf(handle, await handle.stat());
    return { ...file, close: () => file.close().finally(release) };
  } catch (error) {
    release();
    stream.destroy();
    await handle?.close();
    return rethrowAsRefusal(error);
  }
}

export function rethrowAsRefusal(error: unknown): never {
  const { status, message } = error as Error & { status?: number };
  const kind = status === 404 || status === 410 ? 'missing' : 'failed';
  throw new FileRefusal(kind, `${message.charAt(0).toLowerCase()}${message.slice(1)}.`);
}
