import { Writable } from 'node:stream';
import { asRefusal, FileRefusal, tftpErrorOf } from './refusal.ts';
import type { StagedFile } from './staged-file.ts';

const BUFFER_BYTES = 256 * 1024;

export function requireWithin(maxBytes: number, bytes: number): void {
  if (bytes > maxBytes) throw new FileRefusal('full', `it is over the limit of ${maxBytes} bytes for an upload.`);
}

/** Commits the file when the stream ends, and leaves nothing when it is destroyed. With no file, the bytes are dropped. */
export function uploadStream(file: StagedFile | undefined, limits: { maxBytes: number; mode: number }): Writable {
  let received = 0;
  let pending: Promise<unknown> = Promise.resolve();
  let released: Promise<void> | undefined;
  const release = (): Promise<void> | undefined => (released ??= file?.release().catch(() => undefined));
  const run = (work: () => Promise<void>, done: (error?: Error) => void): void => {
    pending = work().then(
      () => done(),
      // The client hears of the failure only once nothing of the upload is left.
      (error: unknown) => Promise.resolve(release()).then(() => done(tftpErrorOf(asRefusal(error, 'write')))),
    );
  };
  return new Writable({
    highWaterMark: BUFFER_BYTES,
    writev: (chunks, done) =>
      run(async () => {
        const bytes = Buffer.concat(chunks.map(({ chunk }) => chunk as Buffer));
        requireWithin(limits.maxBytes, (received += bytes.length));
        await file?.append(bytes);
      }, done),
    final: (done) =>
      run(async () => {
        await file?.commit(limits.mode);
        await release();
      }, done),
    destroy: (error, done) => void pending.then(release).then(() => done(error)),
  });
}
