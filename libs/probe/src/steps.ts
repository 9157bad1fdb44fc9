import { BsdpError } from '@bootline/bsdp';
import type { ProbeStep, ProbeVerdict } from './types.ts';

/** Ends a probe. The message is the cause, as a sentence without its full stop. */
export class ProbeFailure extends Error {
  readonly fix: string;
  readonly file: string | undefined;

  constructor(cause: string, fix: string, file?: string) {
    super(cause);
    this.fix = fix;
    this.file = file;
  }
}

const asFailure = (error: unknown): unknown =>
  error instanceof BsdpError ? new ProbeFailure(error.message, error.fix) : error;

export type StepReport = Pick<ProbeStep, 'summary' | 'bytes' | 'sha256' | 'file'>;

/** Collects steps. Each lasts from the end of the one before it, so the times add up to the whole boot. */
export class StepLog {
  readonly steps: ProbeStep[] = [];
  /** The kind of step under way, which is the one that a failure belongs to. */
  current: ProbeStep['step'];
  readonly #onStep: ((step: ProbeStep) => void) | undefined;
  #since = performance.now();

  constructor(first: ProbeStep['step'], onStep?: (step: ProbeStep) => void) {
    this.current = first;
    this.#onStep = onStep;
  }

  pass(report: StepReport): void {
    this.#record(true, report);
  }

  /** Plays a boot to its end. A ProbeFailure or a cancellation becomes its last step; any other throw is a bug. */
  async verdictOn(play: () => Promise<void>, signal: AbortSignal | undefined): Promise<ProbeVerdict> {
    try {
      await play();
      return { ok: true, steps: this.steps, error: null };
    } catch (error) {
      const failure = signal?.aborted ? new ProbeFailure('The probe was cancelled', 'Run it again.') : asFailure(error);
      if (!(failure instanceof ProbeFailure)) throw failure;
      const { message, fix, file } = failure;
      this.#record(false, { summary: message, ...(file !== undefined && { file }) });
      return { ok: false, steps: this.steps, error: oneLine(`${message}. ${fix}`) };
    }
  }

  #record(ok: boolean, report: StepReport): void {
    const now = performance.now();
    const milliseconds = Math.round(now - this.#since);
    const step = { step: this.current, ok, milliseconds, ...report, summary: oneLine(report.summary) };
    this.#since = now;
    this.steps.push(step);
    this.#onStep?.(step);
  }
}

/** Names and error texts come from the network and end up on a terminal. */
export const oneLine = (text: string): string => text.replace(/\p{Cc}/gu, '\ufffd');

/** The path inside the image. Bootline puts a long signed grant and the image's name before it. */
export const shortPath = (location: string): string =>
  location.replace(/^(?:\w+:\/\/[^/]*)?\/?[\da-v]{40,}\/[^/]+\//, '');

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export const countOf = (count: number, noun: string): string =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
