// Causes for a machine that starts again and again.
import type { Assignment, EventOf } from '../events.ts';
import type { Cause } from './cause.ts';

/** What a silence suggested. A machine that keeps restarting has not gone silent, so the loop says more. */
const READ_FROM_SILENCE = new Set([
  'nothing-selected',
  'tftp-not-started',
  'loader-not-started',
  'grub-not-heard',
  'script-not-fetched',
  'kernel-not-fetched',
  'initrd-not-fetched',
  'root-not-fetched',
]);

function describeStarts({ detail: { earlier, since }, count, lastAt }: EventOf<'restart'>): string {
  const seconds = Math.max(1, Math.round((lastAt - since) / 1000));
  return `It started ${earlier + count} times in ${seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} minutes`}`;
}

/** A fault that we saw keeps its code, however often it repeats. */
export function withRestarts(cause: Cause, loop: EventOf<'restart'> | undefined): Cause {
  if (!loop) return cause;
  return READ_FROM_SILENCE.has(cause.code)
    ? { ...cause, code: 'boot-loop', message: `${describeStarts(loop)} without finishing. ${cause.message}` }
    : { ...cause, message: `${cause.message} ${describeStarts(loop)}.` };
}

export function causeOfServedLoop(loop: EventOf<'restart'>, assignment: Assignment | null): Cause {
  return assignment
    ? {
        code: 'boot-loop',
        message: `${describeStarts(loop)}. It got all of "${assignment.imageName}", and no system was heard from. Probably the kernel crashes and restarts it.`,
        fix: "Read its screen with panic=0 on the kernel's command line, and check that the kernel and initrds belong together.",
      }
    : {
        code: 'boot-loop',
        message: `${describeStarts(loop)}. It was sent to its disk, and came back. Probably the disk has no system that starts.`,
        fix: 'Give it an installer as a boot-once, or check its disk and its boot order.',
      };
}
