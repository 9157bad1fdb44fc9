import { receive } from './get.ts';
import { emptyStats } from './transfer.ts';
import type { ClientOptions, ClientStats } from './types.ts';

export interface DownloadOptions extends Pick<ClientOptions, 'signal' | 'bind'> {
  host: string;
  port: number;
  file: string;
  blockSize?: number;
  windowSize?: number;
  /** Asks for tsize, and fails if the file then has another length. */
  requestSize?: boolean;
  /** How long the download may go without progress. Default 10,000. It is not sent to the server. */
  timeoutMs?: number;
  /** Gets the file in order. A chunk may be kept. */
  onData(chunk: Buffer): void;
}

const DEFAULT_TIMEOUT_MS = 10_000;
const MAX_FIRST_WAIT_MS = 1000;
const MIN_ATTEMPTS = 4;

/** Reads a file as firmware does: with the options given and no others, and no second try if they are refused. */
export async function download(options: DownloadOptions): Promise<ClientStats> {
  const { host, port, file, signal, bind, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  const settings: ClientOptions = {
    blockSize: options.blockSize ?? false,
    windowSize: options.windowSize ?? false,
    transferSize: options.requestSize ?? false,
    fallBack: false,
    initialTimeoutMs: Math.min(MAX_FIRST_WAIT_MS, timeoutMs / MIN_ATTEMPTS),
    giveUpMs: timeoutMs,
    signal,
    bind,
  };
  const stats = emptyStats();
  await receive({ host, port, file }, settings, stats, { write: (chunk) => void options.onData(chunk) });
  return stats;
}
