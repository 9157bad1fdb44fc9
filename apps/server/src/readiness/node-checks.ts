import type { ServerNode } from '@bootline/contract';
import { isGone, LAGGING_AFTER_SECONDS } from '../nodes/node-rows.ts';
import { type Finding, orPassed } from './finding.ts';

/** Leases expire, and two nodes' views of a boot are paired, by the nodes' own clocks. */
const MAX_CLOCK_OFFSET_MS = 2000;

const warning = (message: string, fix: string): Finding => ({ code: 'nodes', level: 'warning', message, fix });

/** Nothing for a node that is alone. */
export function checkNodes(nodes: ServerNode[]): Finding[] {
  if (nodes.length < 2) return [];
  const running = nodes.filter((node) => !isGone(node));
  const findings = [...nodes.flatMap(checkHealth), ...running.flatMap(checkClock)];
  const versions = [...new Set(running.map(({ version }) => version))].sort();
  if (versions.length > 1)
    findings.push(warning(`The nodes run different versions: ${versions.join(', ')}.`, 'Upgrade the older ones.'));
  return orPassed(findings, 'nodes', `All ${nodes.length} nodes are running and up to date.`);
}

function checkHealth({ name, health, self, lastSeenAt, workers }: ServerNode): Finding[] {
  const node = `The node "${name}"`;
  const forget = 'If it is gone for good, forget it under Nodes.';
  if (health === 'stopped') return [{ ...warning(`${node} was stopped.`, `Start it. ${forget}`), level: 'info' }];
  if (health === 'silent') {
    const fix = `Check that it runs and reaches the database; cut off, it boots machines by old rules. ${forget}`;
    return [warning(`${node} has not been heard from since ${lastSeenAt}.`, fix)];
  }
  if (health === 'lagging') {
    const message = `${node} is over ${LAGGING_AFTER_SECONDS} s behind, so it boots machines by old rules.`;
    return [warning(message, 'Look at its log, its load and its link to the database.')];
  }
  // This node's own workers have a check to themselves.
  const down = self ? [] : workers.filter(({ state }) => state !== 'running');
  return down.map((worker) =>
    warning(`The ${worker.name} worker of the node "${name}" is ${worker.state}.`, worker.lastError ?? 'See its log.'),
  );
}

function checkClock({ name, clockOffsetMilliseconds }: ServerNode): Finding[] {
  if (Math.abs(clockOffsetMilliseconds) <= MAX_CLOCK_OFFSET_MS) return [];
  const offset = `${Math.round(Math.abs(clockOffsetMilliseconds) / 1000)} s ${clockOffsetMilliseconds > 0 ? 'ahead of' : 'behind'}`;
  return [warning(`The clock of the node "${name}" is ${offset} the database's.`, 'Keep both in step with NTP.')];
}
