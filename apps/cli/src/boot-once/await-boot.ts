// Polls rather than listens: each look is complete by itself, so a restart of the server loses nothing.
import { setTimeout as sleep } from 'node:timers/promises';
import type { BootWithEvents, Client, Machine } from '@bootline/contract/client';
import { isProbeMac } from '@bootline/probe';
import { stepLine } from '../boots/lines.ts';
import { printNotes } from '../output.ts';
import { isPassing } from '../remote/connection.ts';

const POLL_MS = 500;
const LOOK_LIMIT_MS = 10_000;
/** A machine that was looping counts as stalled even while its files flow, so a failure has to stand still. */
const SETTLE_MS = 3000;
const NEWEST = 10;

interface Sight {
  /** With this arming, and not a later one. */
  armed: boolean;
  boot: BootWithEvents | null;
}

export interface Outcome extends Sight {
  result:
    'served' | 'booted' | 'stalled' | 'refused' | 'observed' | 'other-boot' | 'disarmed' | 'timeout' | 'interrupted';
  message: string;
}

interface Waiting {
  timeout: number;
  booted?: true;
  say: (...lines: string[]) => void;
}

/** `machine` is the answer to the arming. */
export async function awaitBoot(api: Client, machine: Machine, { timeout, booted, say }: Waiting): Promise<Outcome> {
  const deadline = performance.now() + timeout * 1000;
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop.abort());
  const printSteps = stepPrinter(say);
  let sight: Sight = { armed: true, boot: null };
  let still = { mark: '', since: 0 };
  let lost = false;

  for (;;) {
    try {
      sight = await look(api, machine);
      lost = false;
    } catch (error) {
      if (!isPassing(error)) throw error;
      if (!lost) printNotes('The server does not answer. Trying again.');
      lost = true;
    }
    const { boot } = sight;
    const now = performance.now();
    const mark = [boot?.id, boot?.state, boot?.bytes, boot?.events.length].join();
    if (mark !== still.mark || lost) still = { mark, since: now };

    const verdict = judge(sight, machine, booted);
    const final = verdict && (verdict.result !== 'stalled' || now - still.since >= SETTLE_MS);
    const over = now >= deadline || stop.signal.aborted;
    printSteps(boot, final || over);
    if (verdict && (final || over)) return { ...sight, ...verdict };
    if (stop.signal.aborted) return { ...sight, result: 'interrupted', message: 'Stopped waiting.' };
    if (over)
      return {
        ...sight,
        result: 'timeout',
        message: `After ${timeout} s, ${lost ? 'the server does not answer' : standing(boot)}.`,
      };
    await sleep(POLL_MS);
  }
}

/** The boot that was given this arming; failing that, the newest that began after it. Both times are the server's. */
async function look(api: Client, { id, bootOnceArmedAt: armedAt }: Machine): Promise<Sight> {
  const signal = AbortSignal.timeout(LOOK_LIMIT_MS);
  // In this order, a boot-once is never seen spent without the boot that spent it.
  const armed = (await api('GET /machines/:id', { params: { id }, signal })).bootOnceArmedAt === armedAt;
  const { items } = await api('GET /boots', { query: { machineId: id, limit: NEWEST }, signal });
  // A probe that borrows a real machine's MAC address says nothing about that machine.
  const recent = items.filter(
    ({ lastEventAt, test, mac }) => lastEventAt >= (armedAt ?? '') && (!test || isProbeMac(mac)),
  );
  const boots = await Promise.all(recent.map((boot) => api('GET /boots/:id', { params: { id: boot.id }, signal })));
  const given = boots.find(({ bootOnceArmedAt }) => bootOnceArmedAt === armedAt);
  const begunSince = armed ? boots.find(({ startedAt }) => startedAt >= (armedAt ?? '')) : undefined;
  return { armed, boot: given ?? begunSince ?? null };
}

function judge({ armed, boot }: Sight, machine: Machine, booted = false): Omit<Outcome, keyof Sight> | undefined {
  const disarmed = { result: 'disarmed', message: 'The boot-once has expired, or was cancelled or replaced.' } as const;
  if (!boot) return armed ? undefined : disarmed;
  const { state, imageName } = boot;
  if (state === 'active') return undefined;
  if (state === 'observed') return { result: state, message: 'Its network is in watch mode, so it got no answer.' };
  if (state === 'refused') return { result: state, message: 'The boot was refused.' };
  if (state === 'stalled') return { result: state, message: 'The boot stalled.' };
  if (boot.bootOnceArmedAt !== machine.bootOnceArmedAt) {
    const instead = imageName ? `"${imageName}"` : 'its disk';
    return {
      result: 'other-boot',
      message: `It started ${instead} instead. For the reason: bootline explain ${machine.id}`,
    };
  }
  // A script that never called home was served, but it is not what ended the arming.
  if (!armed && !boot.started) return disarmed;
  // Until the boot-once is spent, the server has no evidence that the image started.
  if (armed || (booted && state !== 'booted')) return undefined;
  return { result: state, message: state === 'booted' ? `"${imageName}" has booted.` : `"${imageName}" was served.` };
}

function standing(boot: BootWithEvents | null): string {
  if (!boot) return 'the machine has not asked to boot';
  return boot.state === 'active'
    ? `the boot is still at the stage "${boot.stage}"`
    : 'its system has not been heard from';
}

/** Each step once. A transfer waits for its end, unless this is the last look. */
function stepPrinter(say: Waiting['say']): (boot: BootWithEvents | null, last: boolean) => void {
  const printed = new Set<string>();
  return (boot, last) => {
    for (const event of boot?.events ?? []) {
      if (printed.has(event.id) || (event.transfer?.outcome === 'running' && !last)) continue;
      printed.add(event.id);
      say(stepLine(event));
    }
  };
}
