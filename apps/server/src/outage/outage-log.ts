import type { DatabaseLink, Outage } from '@bootline/database';
import { log } from '../common/log.ts';

/** One line for each cause of an outage, however often it is met, and one at its end. */
export function logOutages(link: DatabaseLink): void {
  const told = new Set<string>();
  let since = 0;
  const tell = ({ reason, detail }: Outage): void => {
    if (told.has(reason)) return;
    if (told.size > 0) log('warn', `The database is still away. ${detail}`);
    else {
      since = performance.now();
      log('error', `The database is away. Machines boot from the snapshot, and the API answers 503. ${detail}`);
    }
    told.add(reason);
  };
  if (link.outage) tell(link.outage);
  link.on('down', tell).on('up', () => {
    told.clear();
    log('info', `The database is back after ${Math.round((performance.now() - since) / 1000)} s.`);
  });
}
