import type { WorkerStatus } from '@bootline/workers';
import { type Finding, passed } from './finding.ts';

const RECENT_MS = 15 * 60 * 1000;

/** The reasons under which workers count what a flood cost. */
const SIGNS = new Map([
  ['history-flooded', 'new machines are left out of the history'],
  ['boot-flood', 'new machines are refused a boot script'],
  ['list-flood', "new Macs' LISTs are dropped"],
  ['discover-flood', "new machines' DISCOVERs are dropped"],
  ['lease-backlog', 'requests for leases are dropped'],
  ['outside-busy', 'an outside API is not asked about new machines'],
  ['too-many-connections', 'HTTP connections are closed to let others in'],
  ['busy', 'TFTP requests are refused'],
]);

export function checkFlood(workers: Pick<WorkerStatus, 'drops'>[], now = Date.now()): Finding {
  const signs = workers
    .flatMap(({ drops }) => drops)
    .filter(({ reason, lastAt }) => SIGNS.has(reason) && Math.abs(now - lastAt) < RECENT_MS)
    .sort((a, b) => b.lastAt - a.lastAt);
  const [latest] = signs;
  if (!latest) return passed('flood', 'Requests come no faster than they can be served and recorded.');
  const effects = [...new Set(signs.map(({ reason }) => SIGNS.get(reason)))].join('; ');
  return {
    code: 'flood',
    level: 'warning',
    message: `There has been a flood of requests in the last 15 minutes: ${effects}. The latest: ${latest.lastMessage}`,
    fix: "Known machines go first meanwhile. Find the sender in your switches' address tables, and limit the MAC addresses on its port.",
  };
}
