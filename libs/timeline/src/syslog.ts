import type { EventDescription } from './sentences.ts';

/** A line that a booting machine sent to the syslog receiver. */
export interface SyslogDetail {
  type: 'syslog';
  address: string;
  /** `system` is an installer or an operating system, so the kernel has started. */
  sender: 'ipxe' | 'system';
  /** 0 is an emergency, and 7 is for debugging. */
  severity: number;
  program: string | null;
  text: string;
  /** Its place among the boot's lines, many of which arrive within one millisecond. */
  line?: number;
  /** It stands for all the lines that were not kept, and its event's count says how many. */
  omitted?: true;
}

export function describeSyslog({ severity, program, text, omitted }: SyslogDetail): EventDescription {
  if (omitted) return { protocol: 'syslog', level: 'info', message: 'Other log lines were counted and not kept.' };
  const level = severity <= 3 ? 'error' : severity === 4 ? 'warning' : 'info';
  return { protocol: 'syslog', level, message: program ? `${program}: ${text}` : text };
}
