import { createHash } from 'node:crypto';
import type { Boot } from '@bootline/contract';
import { type BootEvent, describeEvent, inOrder } from '@bootline/timeline';

export interface BootSpan {
  /** The same whenever the same thing is described. */
  id: string;
  name: string;
  start: number;
  end: number;
  attributes: Record<string, string | number | boolean | undefined>;
  error: string | undefined;
}

const hashed = (text: string, digits: number): string =>
  createHash('sha256').update(text).digest('hex').slice(0, digits);

/** Derived and not drawn, so that what a boot does later joins the trace that was already sent. */
export const traceIdOf = (bootId: string): string => hashed(bootId, 32);
export const rootIdOf = (bootId: string): string => hashed(`root ${bootId}`, 16);

/** The whole boot. A span cannot be changed once sent, so a state that it reaches `later` gets one of its own. */
export function bootSpan(boot: Boot, later: boolean): BootSpan {
  const end = Date.parse(boot.lastEventAt);
  return {
    id: later ? hashed(`${boot.state} ${boot.id}`, 16) : rootIdOf(boot.id),
    name: later ? `boot ${boot.state}` : 'boot',
    start: later ? end : Date.parse(boot.startedAt),
    end,
    attributes: {
      'bootline.boot.id': boot.id,
      'bootline.boot.state': boot.state,
      'bootline.boot.test': boot.test,
      'bootline.boot.fix': boot.cause?.fix,
      'bootline.machine.mac': boot.mac,
      'bootline.machine.name': boot.machineName ?? undefined,
      'bootline.machine.model': boot.model ?? undefined,
      'bootline.machine.firmware': boot.firmware,
      'bootline.image.name': boot.imageName ?? undefined,
      'bootline.image.version': boot.imageVersion ?? undefined,
      'client.address': boot.address ?? undefined,
      'error.type': boot.cause?.code,
    },
    error: boot.cause?.message,
  };
}

/** A transfer that is still running gets its span when it ends. A machine's own log lines are no steps. */
export function stepSpans(events: BootEvent[]): BootSpan[] {
  return inOrder(events).flatMap(({ id, at, lastAt, count, detail }) => {
    if (detail.type === 'syslog' || (detail.type === 'transfer' && detail.outcome === 'running')) return [];
    const { protocol, level, message } = describeEvent(detail);
    const file = detail.type === 'transfer' && {
      'file.path': detail.file,
      'file.size': detail.size ?? undefined,
      'bootline.transfer.bytes': detail.bytes,
      'bootline.transfer.retransmissions': detail.retransmissions,
      'bootline.transfer.outcome': detail.outcome,
    };
    return {
      id: hashed(id, 16),
      // Collectors make metrics of span names, so a machine's own text stays in the attributes.
      name: detail.type === 'transfer' ? `${protocol} ${detail.part ?? 'file'}` : detail.type,
      start: at,
      end: lastAt,
      attributes: {
        'network.protocol.name': protocol,
        'bootline.step.message': message,
        'bootline.step.count': count,
        ...file,
      },
      error: level === 'error' ? message : undefined,
    };
  });
}
