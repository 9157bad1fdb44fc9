import type { OpenFile } from '@bootline/tftp/internal';

/** Bytes to send: an open file, or text that was written for one machine. */
export interface Content extends OpenFile {
  text?: boolean;
  /** For HTTP, where plain text or plain bytes would not do. */
  mediaType?: string;
}

export function contentOfText(text: string, mediaType?: string): Content {
  return { ...contentOfBytes(Buffer.from(text)), text: true, mediaType };
}

export function contentOfBytes(bytes: Buffer): Content {
  const now = Date.now();
  return {
    size: bytes.length,
    modifiedMs: now,
    changedMs: now,
    read: (buffer, position) => Promise.resolve(position < bytes.length ? bytes.copy(buffer, 0, position) : 0),
    close: () => Promise.resolve(),
  };
}
