import type { LogLevel } from '@bootline/contract';
import { DatabaseAwayError } from '@bootline/database';
import type { LogFields } from '../signals/logs/format.ts';
import { type LogSettings, LogWriter } from '../signals/logs/log-writer.ts';

let writer: LogWriter | undefined;

/** Before this, lines go to standard error as text. */
export function openLog(settings: LogSettings): LogWriter {
  return (writer = new LogWriter(settings));
}

export function currentLog(): LogWriter {
  return writer ?? openLog({ level: 'info', format: 'text', destination: { kind: 'stderr' } });
}

/** One line. It never waits and never throws, and text from a packet cannot start another line or steer a terminal. */
export function log(level: LogLevel, message: string, fields: LogFields = {}): void {
  currentLog().write('server', { level, message, fields });
}

/** An outage is logged once, where it is noticed, and not by each job that meets it. */
export function logFault(doing: string, error: unknown): void {
  if (error instanceof DatabaseAwayError) return;
  log('error', `${doing} failed: ${error instanceof Error ? (error.stack ?? error.message) : String(error)}`);
}

/** For work that is tried again and again. Its fault is logged once, until the work has succeeded. */
export class LastingFault {
  private logged = false;

  constructor(private readonly doing: string) {}

  note(error: unknown): void {
    if (this.logged || error instanceof DatabaseAwayError) return;
    this.logged = true;
    logFault(this.doing, error);
  }

  clear(): void {
    this.logged = false;
  }
}
