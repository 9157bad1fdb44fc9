import { constants } from 'node:fs';
import { open } from 'node:fs/promises';

export interface BoundedFile {
  size: number;
  /** Gives fewer bytes where the file ends, so an offset from a damaged header is harmless. */
  read(offset: number, length: number): Promise<Buffer>;
}

/** Rejects only when the file cannot be opened or read. */
export async function withFile<Result>(path: string, use: (file: BoundedFile) => Promise<Result>): Promise<Result> {
  // Without O_NONBLOCK, a FIFO would hold a thread for ever.
  const handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const { size } = await handle.stat();
    const read = async (offset: number, length: number): Promise<Buffer> => {
      const bytes = Buffer.alloc(Math.max(0, Math.min(length, size - offset)));
      let filled = 0;
      while (filled < bytes.length) {
        const { bytesRead } = await handle.read(bytes, filled, bytes.length - filled, offset + filled);
        if (bytesRead === 0) break;
        filled += bytesRead;
      }
      return bytes.subarray(0, filled);
    };
    return await use({ size, read });
  } finally {
    await handle.close();
  }
}

export const readStart = (path: string, limit: number): Promise<Buffer> =>
  withFile(path, (file) => file.read(0, limit));
