import { type BindAttempt, findPortHolders } from '@bootline/os';
import type { PolicyNetwork } from '@bootline/policy';
import type { Endpoint, Unbound } from '@bootline/workers';
import type { Settings } from '../settings.ts';
import { type Finding, orPassed, splitAdvice } from './finding.ts';

const FIRMWARE_PORTS = { dhcp: 67, tftp: 69 } as const;
const NEEDS_PRIVILEGE = new Set<unknown>(['EACCES', 'EPERM']);

export type BindFault = BindAttempt & Pick<Unbound, 'code' | 'message' | 'optional'>;

/** Undefined if nobody is seen to hold it. */
async function holderOf(attempt: BindAttempt): Promise<string | undefined> {
  const holders = await findPortHolders(attempt);
  const names = holders.map(({ pid, name }) => (pid ? `${name} (process ${pid})` : "another user's program"));
  return names.join(', ') || undefined;
}

export async function bindFinding(fault: BindFault): Promise<Finding> {
  const level = fault.optional ? 'warning' : 'error';
  const { message, fix } = splitAdvice(fault.message);
  if (NEEDS_PRIVILEGE.has(fault.code)) return { code: 'privileges', level, message, fix };
  const holder = fault.code === 'EADDRINUSE' && (await holderOf(fault));
  if (!holder) return { code: 'ports', level, message, fix };
  const known = holder.includes('(process') && `Stop that program, or choose another port with ${fault.flag}.`;
  return { code: 'ports', level, message: message.replace(/\.$/, ` by ${holder}.`), fix: known || fix };
}

/** A port that watch mode leaves closed, and that another mode would find taken. */
export async function takenAhead(endpoint: Endpoint): Promise<Finding | undefined> {
  const holder = await holderOf(endpoint);
  if (!holder) return undefined;
  const { service, protocol, port, flag } = endpoint;
  return {
    code: 'ports',
    level: 'warning',
    message: `Outside watch mode, ${service} needs ${protocol} port ${port}, which is in use by ${holder}.`,
    fix: `Before changing the mode, stop that program, or choose another port with ${flag}.`,
  };
}

/** `faults` come from trying `endpoints`; `verb` says what holds for the rest. */
export function checkPorts(endpoints: Endpoint[], faults: Finding[], verb: 'Listening' | 'Free'): Finding[] {
  if (endpoints.length === 0) return faults;
  const listed = [...new Set(endpoints.map(({ service, protocol, port }) => `${service} on ${protocol} ${port}`))];
  const findings = orPassed(faults, 'ports', `${verb}: ${listed.join(', ')}.`);
  const needsNone = endpoints.every(({ port }) => port >= 1024);
  if (needsNone || faults.length > 0) return findings;
  return [...findings, { code: 'privileges', level: 'ok', message: 'Bootline may use ports below 1024.', fix: null }];
}

export function checkPortNumbers(
  { mode, advertise, services }: PolicyNetwork,
  { ports, loopbackOnly }: Settings,
): Finding[] {
  const used = { dhcp: mode !== 'off', tftp: services.tftp && advertise.tftpAddress === null };
  return (['dhcp', 'tftp'] as const)
    .filter((kind) => !loopbackOnly && used[kind] && ports[kind] !== FIRMWARE_PORTS[kind])
    .map((kind) => ({
      code: 'ports',
      level: 'warning',
      message: `${kind.toUpperCase()} is on port ${ports[kind]}, and firmware only ever uses port ${FIRMWARE_PORTS[kind]}.`,
      fix: `Leave out --${kind}-port, unless port ${FIRMWARE_PORTS[kind]} is forwarded to it.`,
    }));
}
