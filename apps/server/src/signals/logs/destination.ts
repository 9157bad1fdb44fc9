import { setTimeout as sleep } from 'node:timers/promises';
import type { LogLevel } from '@bootline/contract';

export type LogDestination =
  | { kind: 'stderr' }
  | { kind: 'file'; path: string }
  | { kind: 'syslog-socket'; path: string }
  | { kind: 'udp' | 'tcp'; host: string; port: number };

export interface LogLine {
  level: LogLevel;
  at: number;
  text: string;
}

/** Takes lines, one batch at a time. It may take long or fail, but must not hold up the event loop. */
export type Sink = (lines: LogLine[]) => Promise<void>;

export function describeDestination(destination: LogDestination): string {
  if (destination.kind === 'stderr') return 'standard error';
  if ('path' in destination) return destination.path;
  const { kind, host, port } = destination;
  return `${kind}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** For a reader that is behind. It does not keep the process alive. */
export const pause = (): Promise<void> => sleep(10, undefined, { ref: false });
