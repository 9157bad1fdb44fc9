import type { FileHandle } from 'node:fs/promises';
import { FileRefusal } from './refusal.ts';

/** Bytes to send: an open file, or text that was written for one machine. */
export interface Content {
  size: number;
  modifiedMs: number;
  /** When the file, or its name, last changed on this system's clock. A copy cannot keep this as it keeps `modifiedMs`. */
  changedMs: number;
  text: boolean;
  /** For HTTP, where plain text or plain bytes would not do. */
  mediaType?: string;
  /** Gives the number of bytes read. */
  read(buffer: Buffer, position: number): Promise<number>;
  close(): Promise<void>;
}

export async function contentOfFile(handle: FileHandle): Promise<Content> {
  const stats = await handle.stat();
  if (!stats.isFile()) throw new FileRefusal('missing', 'it is not a regular file.');
  return {
    size: stats.size,
    modifiedMs: stats.mtimeMs,
    changedMs: stats.ctimeMs,
    text: false,
    read: async (buffer, position) => (await handle.read(buffer, 0, buffer.length, position)).bytesRead,
    close: () => handle.close(),
  };
}

export function contentOfText(text: string, mediaType?: string): Content {
  const bytes = Buffer.from(text);
  const now = Date.now();
  return {
    size: bytes.length,
    modifiedMs: now,
    changedMs: now,
    text: true,
    mediaType,
    read: (buffer, position) => Promise.resolve(position < bytes.length ? bytes.copy(buffer, 0, position) : 0),
    close: () => Promise.resolve(),
  };
}
