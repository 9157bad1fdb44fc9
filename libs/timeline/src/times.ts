// The moments of a boot that the fold judges by.
import { type BootEvent, eventsOfType } from './events.ts';

/** A system goes on logging for hours, which is no part of the time that its boot took. */
const isChatter = ({ detail: { type } }: BootEvent): boolean => type === 'syslog' || type === 'system-dhcp';

export function lastOwnEventOf(events: readonly BootEvent[]): number {
  return Math.max(...events.map((event) => (isChatter(event) ? 0 : event.lastAt)));
}

/** Asking again for what it never got is no progress, so a machine that keeps asking is judged too. */
export function progressOf(events: readonly BootEvent[]): number {
  const timeOf = ({ detail, at, lastAt }: BootEvent): number => {
    if (detail.type === 'transfer') return detail.bytes > 0 ? lastAt : at;
    return detail.type === 'pxe-request' || detail.type === 'bsdp-discover' || detail.type === 'address' ? at : lastAt;
  };
  const own = events.filter((event) => !isChatter(event));
  // Each change to the rules brings a new decision, with no step by the machine.
  const steps = own.filter(({ detail }) => detail.type !== 'decision');
  return Math.max(...(steps.length > 0 ? steps : own).map(timeOf));
}

/** When the loader began on the last thing that it needs from us. */
export function handOverOf(events: readonly BootEvent[]): number {
  const steps = eventsOfType(events, 'script', 'transfer').filter(
    ({ detail }) => detail.type === 'script' || (detail.part !== null && detail.part !== 'root'),
  );
  return Math.max(0, ...steps.map(({ at }) => at));
}

/** A root image is read for as long as the Mac runs, so its first read counts. */
export function servedTimeOf(events: readonly BootEvent[], givenAt: number): number {
  const times = eventsOfType(events, 'transfer').map(({ detail, at, lastAt }) =>
    detail.part === null || detail.bytes === 0 ? 0 : detail.part === 'root' ? at : lastAt,
  );
  return Math.max(givenAt, ...times);
}

/** A machine that is counting down a menu is silent, and not stalled. */
export function menuEnd(events: readonly BootEvent[]): number {
  const { lastAt = 0, detail } = eventsOfType(events, 'script').at(-1) ?? {};
  return detail?.result.kind === 'menu' ? lastAt + (detail.result.seconds ?? 0) * 1000 : 0;
}
