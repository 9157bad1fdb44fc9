import { createWriteStream, openSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { type Drop, SilentRefusal, type Transfer, type TransferOutcome } from '@bootline/tftp';
import { printable } from '@bootline/tftp/internal';
import { Failure } from '../errors.ts';
import { harmless, jsonText } from '../output.ts';
import { pathOf } from '../values.ts';
import type { TftpdFlags } from './command.ts';
import { endpointText } from './listen.ts';

/** A log that cannot keep up loses lines, not the server its memory. */
const MAX_WAITING_BYTES = 4 * 2 ** 20;
const DROP_INTERVAL_MS = 1000;

/** One line for each transfer. */
export class TransferLog {
  private readonly out: Writable | undefined;
  private readonly drops = new Map<Drop['reason'], { loggedAt: number; since: number }>();

  /** The file is opened here, while we may still be root. */
  constructor(private readonly flags: Pick<TftpdFlags, 'logFile' | 'logFormat' | 'quiet' | 'inetd'>) {
    // Under inetd, standard error is the socket.
    this.out = flags.logFile !== undefined ? appendTo(flags.logFile) : flags.inetd ? undefined : process.stderr;
    this.out?.on('error', () => undefined);
  }

  transfer({ request, stats }: Transfer, outcome: TransferOutcome, error: Error | undefined): void {
    const fine = outcome === 'complete' || outcome === 'size-probe';
    if (fine && this.flags.quiet) return;
    const { direction, bytes, size, blockSize, windowSize, retransmissions } = stats;
    const durationMs = Math.round(stats.durationMs);
    const reason = fine ? undefined : reasonOf(error);
    const [client, file] = [endpointText(request.client), printable(request.file)];
    const figures = `${bytes} bytes in ${durationMs} ms, blksize ${blockSize}, window ${windowSize}, ${retransmissions} resent`;
    const details = [outcome !== 'refused' && outcome !== 'size-probe' && figures, reason].filter(Boolean).join('; ');
    this.write(`${client} ${direction} ${JSON.stringify(file)} ${outcome}${details && `: ${details}`}`, {
      event: 'transfer',
      ...{ client, direction, file, outcome, reason },
      ...{ bytes, size, durationMs, blockSize, windowSize, retransmissions },
    });
  }

  /** A flood costs one line a second for each reason. */
  drop({ reason, message, address }: Drop): void {
    const now = performance.now();
    const last = this.drops.get(reason);
    if (last && now - last.loggedAt < DROP_INTERVAL_MS) return void last.since++;
    this.drops.set(reason, { loggedAt: now, since: 0 });
    const unlogged = last?.since ?? 0;
    const more = unlogged > 0 ? ` (and ${unlogged} like it since the last line)` : '';
    this.write(`${address} dropped: ${message}${more}`, { event: 'drop', client: address, reason, message, unlogged });
  }

  note(message: string): void {
    this.write(message, { event: 'note', message });
  }

  async flush(): Promise<void> {
    const { out } = this;
    if (out?.writable) await new Promise((resolve) => out.write('', resolve));
  }

  private write(text: string, fields: object): void {
    if (!this.out || this.out.writableLength > MAX_WAITING_BYTES) return;
    const time = new Date().toISOString();
    this.out.write(
      `${this.flags.logFormat === 'json' ? jsonText({ time, ...fields }, 0) : `${time} ${harmless(text)}`}\n`,
    );
  }
}

/** The client got the error's own message. Its cause was written for the administrator. */
function reasonOf(error: Error | undefined): string | undefined {
  const text = (error?.cause instanceof Error ? error.cause : error)?.message;
  return error instanceof SilentRefusal ? `${text} (no error was sent)` : text;
}

function appendTo(file: string): Writable {
  const path = pathOf('--log-file', file);
  try {
    return createWriteStream(path, { fd: openSync(path, 'a') });
  } catch (error) {
    throw new Failure(`--log-file: cannot write to ${path} (${(error as NodeJS.ErrnoException).code}).`);
  }
}
