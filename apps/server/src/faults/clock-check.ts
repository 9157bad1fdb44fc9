import type { Jump } from '@bootline/workers';
import type { Finding } from '../readiness/finding.ts';

/** No Bootline is older, so a clock that says so was never set. */
const EARLIEST = Date.UTC(2025, 0, 1);

const shown = (time: number): string => `${new Date(time).toISOString().slice(0, 19)}Z`;

export function checkClockIsSet(): Finding[] {
  if (Date.now() >= EARLIEST) return [];
  const message = `This host's clock says ${shown(Date.now()).slice(0, 10)}, so it has not been set.`;
  const fix = 'Let it reach a time server. Machines boot meanwhile, but history is misdated and two-step codes fail.';
  return [{ code: 'clock', level: 'warning', message, fix }];
}

export const jumped = ({ from, to }: Jump): Finding => ({
  code: 'clock',
  level: 'warning',
  message: `This host's clock jumped ${to > from ? 'forwards' : 'back'}, from ${shown(from)} to ${shown(to)}.`,
  fix: 'Check that the new time is right. Leases and running boots are not affected.',
});
