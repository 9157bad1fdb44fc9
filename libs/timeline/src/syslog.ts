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
}

export function describeSyslog({ severity, program, text }: SyslogDetail): EventDescription {
  const level = severity <= 3 ? 'error' : severity === 4 ? 'warning' : 'info';
  return { protocol: 'syslog', level, message: program ? `${program}: ${text}` : text };
}
