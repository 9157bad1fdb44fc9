import type { OpenFile } from '@bootline/tftp';

/** Bytes to send: an open file, or text that was written for one machine. */
export interface Content extends OpenFile {
  text?: boolean;
  /** For HTTP, where plain text or plain bytes would not do. */
  mediaType?: string;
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
