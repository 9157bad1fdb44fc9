import { LogLevel, type SignalStatus } from '@bootline/contract';
import { describeDestination, type LogDestination, type LogLine, type Sink } from './destination.ts';
import { formatEntry, type LogEntry } from './format.ts';
import { fileSink, stderrSink } from './stream-sinks.ts';
import { localSyslogSink, tcpSyslogSink, udpSyslogSink } from './syslog-sinks.ts';

export interface LogSettings {
  level: LogLevel;
  format: 'text' | 'json';
  destination: LogDestination;
}

/** Each has an allowance of its own, so that a flood of packets cannot crowd out the server's own news. */
export type LogSource = 'server' | 'outcomes' | 'steps';

export const BURST_LINES = 5000;
const LINES_PER_SECOND = 50;
const MAX_WAITING_CHARACTERS = 2 ** 21;
const REPORT_LOSS_MS = 10_000;
const RETRY_MS = 1000;
const CLOSE_MS = 500;

function sinkFor(destination: LogDestination): Sink {
  switch (destination.kind) {
    case 'stderr':
      return stderrSink;
    case 'file':
      return fileSink(destination.path);
    case 'syslog-socket':
      return localSyslogSink(destination.path);
    case 'udp':
      return udpSyslogSink(destination.host, destination.port);
    case 'tcp':
      return tcpSyslogSink(destination.host, destination.port);
  }
}

/** Stands between the server and its log. What comes too fast, or cannot be written, is counted and left out. */
export class LogWriter {
  private readonly allowances = new Map<LogSource, { lines: number; at: number }>();
  private waiting: LogLine[] = [];
  private waitingCharacters = 0;
  private flushing: Promise<void> | undefined;
  private lost = 0;
  private reported = 0;
  private lossTimer: NodeJS.Timeout | undefined;
  private error: string | null = null;

  constructor(
    readonly settings: LogSettings,
    private readonly sink = sinkFor(settings.destination),
  ) {}

  get status(): SignalStatus['logs'] {
    const { level, format, destination } = this.settings;
    return { level, format, destination: describeDestination(destination), linesLost: this.lost, error: this.error };
  }

  wants(level: LogLevel): boolean {
    return LogLevel.options.indexOf(level) >= LogLevel.options.indexOf(this.settings.level);
  }

  write(source: LogSource, entry: LogEntry): void {
    if (!this.wants(entry.level)) return;
    if (this.waitingCharacters < MAX_WAITING_CHARACTERS && this.allows(source)) this.enqueue(entry);
    else this.lose(1);
  }

  /** Gives what is waiting a moment to leave. */
  async close(): Promise<void> {
    this.reportLoss();
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([this.flushing, new Promise((resolve) => (timer = setTimeout(resolve, CLOSE_MS)))]);
    clearTimeout(timer);
  }

  private allows(source: LogSource): boolean {
    const now = performance.now();
    const { lines, at } = this.allowances.get(source) ?? { lines: BURST_LINES, at: now };
    const earned = Math.min(BURST_LINES, lines + ((now - at) / 1000) * LINES_PER_SECOND);
    this.allowances.set(source, { lines: earned >= 1 ? earned - 1 : earned, at: now });
    return earned >= 1;
  }

  private enqueue(entry: LogEntry): void {
    const { format, destination } = this.settings;
    const stamped = destination.kind === 'stderr' || destination.kind === 'file';
    const text = formatEntry(entry, format === 'text' && !stamped ? 'bare' : format);
    this.waiting.push({ level: entry.level, at: entry.at ?? Date.now(), text });
    this.waitingCharacters += text.length;
    this.flushing ??= this.flush();
  }

  private async flush(): Promise<void> {
    while (this.waiting.length > 0) {
      const lines = this.waiting;
      this.waiting = [];
      this.waitingCharacters = 0;
      try {
        await this.sink(lines);
        this.error = null;
      } catch (error) {
        this.fail(error as NodeJS.ErrnoException);
        this.lose(lines.length);
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS).unref());
      }
    }
    this.flushing = undefined;
  }

  private fail({ code, message }: NodeJS.ErrnoException): void {
    const known = this.error !== null;
    this.error = `The log cannot be written to ${this.status.destination} (${code ?? message}). Lines are lost until it can.`;
    if (known || this.settings.destination.kind === 'stderr') return;
    const text = formatEntry({ level: 'error', message: this.error, fields: {} }, this.settings.format);
    stderrSink([{ level: 'error', at: Date.now(), text }]).catch(() => undefined);
  }

  private lose(lines: number): void {
    this.lost += lines;
    this.lossTimer ??= setTimeout(() => this.reportLoss(), REPORT_LOSS_MS).unref();
  }

  private reportLoss(): void {
    clearTimeout(this.lossTimer);
    this.lossTimer = undefined;
    const linesLost = this.lost - this.reported;
    if (linesLost === 0) return;
    // The report would be lost too.
    if (this.error !== null || this.waitingCharacters >= MAX_WAITING_CHARACTERS) return this.lose(0);
    this.reported = this.lost;
    const message = `${linesLost} lines were left out of the log: they came too fast, or could not be written.`;
    this.enqueue({ level: 'warn', message, fields: { linesLost } });
  }
}
