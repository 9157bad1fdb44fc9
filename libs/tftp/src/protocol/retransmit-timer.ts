import { rangeProblem } from './options.ts';

/** The wait that follows one of `waitMs` that ran out. `attempt` counts the repeats since the last progress, from 1. */
export type BackOff = (waitMs: number, attempt: number) => number;

export interface Timing {
  /** A fixed wait for an answer, in place of the measured one. A timeout that the two ends negotiate wins. */
  timeoutMs?: number;
  /** The wait for an answer until a round trip has been measured. Default 1000. */
  initialTimeoutMs?: number;
  /**
   * How often in a row a packet is repeated. Repeats that come sooner than `initialTimeoutMs` are free, or a fast
   * network would use them all up in a blink. By default only `giveUpMs` ends a transfer.
   */
  retries?: number;
  /** How long a transfer may go without progress. Default 30,000, or as long as `retries` needs. */
  giveUpMs?: number;
  /** By default the wait doubles up to 4 s. A fixed or negotiated timeout never backs off. */
  backOff?: BackOff;
}

/** The source address of a request may be forged, so a silent client gets only this many packets. */
export const MAX_UNANSWERED_PACKETS = 4;
export const GIVE_UP_MS = 30_000;

const UNMEASURED_MS = 1000;
/** Firmware polls its network card and pauses to draw or to write; a shorter wait would mistake that for loss. */
const FLOOR_MS = 30;
const BACK_OFF_CEILING_MS = 4000;
/** A long negotiated timeout stretches the default patience to this many waits. */
const MIN_WAITS = 5;
/** After this many round trips, the estimate has all but forgotten those before. */
const MAX_REPLAYED = 16;
const DAY_MS = 86_400_000;

/** Says what is wrong with a timing, or nothing if it is fine. */
export function timingProblem(timing: Timing): string | undefined {
  const { timeoutMs = 1, initialTimeoutMs = 1, retries = 0, giveUpMs = 1 } = timing;
  return (
    rangeProblem('timeoutMs', Math.ceil(timeoutMs), [1, 255_000]) ??
    rangeProblem('initialTimeoutMs', Math.ceil(initialTimeoutMs), [1, 255_000]) ??
    rangeProblem('retries', retries, [0, 1000]) ??
    rangeProblem('giveUpMs', Math.ceil(giveUpMs), [1, DAY_MS])
  );
}

/** How long to wait for an answer, and how often: the estimator of RFC 6298, or the timeout that was negotiated. */
export class RetransmitTimer {
  negotiatedMs: number | undefined;

  readonly #timing: Timing;
  readonly #initialMs: number;
  #smoothedMs: number | undefined;
  #variationMs = 0;
  #measuredWaitMs: number;
  #attempts = 0;
  #fullWaits = 0;

  constructor(timing: Timing = {}, negotiatedMs?: number) {
    this.negotiatedMs = negotiatedMs;
    this.#timing = timing;
    this.#initialMs = this.#measuredWaitMs = timing.timeoutMs ?? timing.initialTimeoutMs ?? UNMEASURED_MS;
  }

  get waitMs(): number {
    return this.negotiatedMs ?? this.#timing.timeoutMs ?? this.#measuredWaitMs;
  }

  /** The shorter wait for when the peer has hinted at a loss. */
  get suspiciousWaitMs(): number {
    if (this.#smoothedMs === undefined) return this.waitMs;
    // The estimate of a steady client has almost no variation, and one slightly late ACK must not count as lost.
    return this.#smoothedMs + Math.max(4 * this.#variationMs, this.#smoothedMs / 2, 1);
  }

  /** How long to go without progress. Only a peer that has answered can stretch that by negotiating. */
  patienceMs(answered: boolean): number {
    const { giveUpMs, retries } = this.#timing;
    if (giveUpMs !== undefined) return giveUpMs;
    const negotiatedMs = answered ? (this.negotiatedMs ?? 0) : 0;
    if (retries === undefined) return Math.max(GIVE_UP_MS, MIN_WAITS * Math.max(negotiatedMs, this.#initialMs));
    return Math.max(GIVE_UP_MS, (retries + 2) * Math.max(negotiatedMs, this.#initialMs, BACK_OFF_CEILING_MS));
  }

  /** Only for a packet that was sent once: the ACK of a repeated one could answer either copy (Karn's rule). */
  measure(roundTripMs: number): void {
    if (this.#smoothedMs === undefined) {
      this.#smoothedMs = roundTripMs;
      this.#variationMs = roundTripMs / 2;
    } else {
      this.#variationMs += (Math.abs(roundTripMs - this.#smoothedMs) - this.#variationMs) / 4;
      this.#smoothedMs += (roundTripMs - this.#smoothedMs) / 8;
    }
    this.#measuredWaitMs = Math.max(FLOOR_MS, this.suspiciousWaitMs);
  }

  /** Round trips of which only the sum and the longest are known. That one counts last, which errs towards waiting. */
  measureMany(count: number, totalMs: number, longestMs: number): void {
    const usualMs = (totalMs - longestMs) / (count - 1);
    for (let left = Math.min(count - 1, MAX_REPLAYED); left > 0; left--) this.measure(usualMs);
    this.measure(longestMs);
  }

  noteProgress(): void {
    this.#attempts = this.#fullWaits = 0;
  }

  /**
   * A wait has run out. Returns whether to repeat. The longer wait that follows lasts until the next measurement,
   * which is how a peer that has slowed down gets measured.
   */
  expire(peer: 'answered' | 'silent-server' | 'silent-client'): boolean {
    const { retries = Infinity, backOff } = this.#timing;
    const waitMs = this.#measuredWaitMs;
    this.#attempts++;
    if (peer === 'silent-client' && this.#attempts >= MAX_UNANSWERED_PACKETS) return false;
    const wasFullWait =
      (this.negotiatedMs ?? this.#timing.timeoutMs) !== undefined ||
      waitMs >= Math.min(this.#initialMs, BACK_OFF_CEILING_MS);
    if (wasFullWait && ++this.#fullWaits > retries) return false;
    if (backOff) this.#measuredWaitMs = usableWait(backOff, waitMs, this.#attempts);
    else if (peer === 'answered') this.#measuredWaitMs = Math.max(waitMs, Math.min(waitMs * 2, BACK_OFF_CEILING_MS));
    return true;
  }
}

/** A faulty back-off must not stop the clock of a transfer, or of the others that share it. */
function usableWait(backOff: BackOff, waitMs: number, attempt: number): number {
  try {
    const next = backOff(waitMs, attempt);
    return next >= 1 ? next : waitMs;
  } catch (error) {
    process.emitWarning(error instanceof Error ? error : String(error));
    return waitMs;
  }
}
