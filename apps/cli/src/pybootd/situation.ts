import type { PybootdSettings } from '@bootline/importers';
import type { Link } from '@bootline/workers';
import type { ServeFlags } from '../serve/flags.ts';
import { isLoopbackHost } from '../values.ts';
import type { Report } from './report.ts';

/** What each part of the translation starts from. */
export interface Situation {
  settings: PybootdSettings;
  flags: ServeFlags;
  report: Report;
  /** Loopback alone, when no interface is named. */
  links: Link[];
  /** Where a relative path is looked for, in order. */
  bases: string[];
}

export const UNTIL_INTERFACE = 'nothing leaves this computer until you name an --interface';

export function isOutOfReach({ flags }: Situation, host: string): boolean {
  return flags.interface.length === 0 && !isLoopbackHost(host);
}
