import { Readable } from 'node:stream';
import { asError, ErrorCode, TftpError } from '../protocol/errors.ts';
import { Receiver } from '../protocol/receiver.ts';
import { planTransfer } from './request.ts';
import { emptyStats, transfer } from './transfer.ts';
import type { ClientOptions, ClientStats, Target } from './types.ts';

export interface GetOptions extends ClientOptions {
  /** A longer file fails with error 3. Default 1 GiB for `get`, which holds it all, and no limit for `getStream`. */
  maxBytes?: number;
}

export type DownloadStream = Readable & { readonly stats: Readonly<ClientStats> };

/** Takes the file in order. Returning false holds the server back until `resume` is called. */
interface Sink {
  write(chunk: Buffer): unknown;
  resume?: () => void;
}

const MAX_BUFFERED_BYTES = 2 ** 30;
const STREAM_BUFFER_BYTES = 1024 * 1024;

/** Reads a file into memory. Rejects with a TftpError. */
export async function get(target: Target, options: GetOptions = {}): Promise<{ data: Buffer; stats: ClientStats }> {
  const chunks: Buffer[] = [];
  const stats = emptyStats();
  const maxBytes = options.maxBytes ?? MAX_BUFFERED_BYTES;
  await receive(target, { ...options, maxBytes }, stats, { write: (chunk) => chunks.push(chunk) });
  return { data: Buffer.concat(chunks), stats };
}

/** Reads a file no faster than the stream is read. The stream fails with a TftpError; destroying it cancels. */
export function getStream(target: Target, options: GetOptions = {}): DownloadStream {
  const stats = emptyStats();
  const controller = new AbortController();
  const { signal } = options;
  const abort = (): void => controller.abort(signal?.reason);
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);

  const sink: Sink = { write: (chunk) => stream.push(chunk) };
  const stream: Readable = new Readable({
    highWaterMark: STREAM_BUFFER_BYTES,
    // Deferred, because a push can call this from inside the receiver.
    read: () => queueMicrotask(() => sink.resume?.()),
    destroy(error, done) {
      controller.abort(error);
      void ended.then(() => done(error));
    },
  });
  const ended = receive(target, { ...options, signal: controller.signal }, stats, sink)
    .then(() => void stream.push(null))
    .catch((error: unknown) => void stream.destroy(asError(error)))
    .finally(() => signal?.removeEventListener('abort', abort));
  return Object.assign(stream, { stats });
}

async function receive(target: Target, options: GetOptions, stats: ClientStats, sink: Sink): Promise<void> {
  const plan = planTransfer('read', target, options);
  const { maxBytes = Infinity } = options;
  let stored = 0;
  await transfer(plan, options, stats, ({ connection, ...attempt }) => {
    const receiver: Receiver = new Receiver({
      ...attempt,
      timing: options,
      netascii: plan.request.mode === 'netascii',
      onData(chunk) {
        stored += chunk.length;
        if (Math.max(stored, receiver.size ?? 0) > maxBytes) {
          throw new TftpError(ErrorCode.DiskFull, `The file is larger than the limit of ${maxBytes} bytes`);
        }
        if (sink.write(chunk) !== false) return;
        receiver.pause();
        sink.resume = () => {
          sink.resume = undefined;
          connection.step((now) => receiver.resume(now));
        };
      },
    });
    return receiver;
  });
}
