const UNMEASURED_MS = 1000;
/** Firmware polls its network card and pauses to draw or to write; a shorter wait would mistake that for loss. */
const FLOOR_MS = 30;
const BACK_OFF_CEILING_MS = 4000;

/** How long to wait for an ACK: the estimator of RFC 6298, or the timeout that was negotiated. */
export class RetransmitTimer {
  readonly #negotiatedMs: number | undefined;
  #smoothedMs: number | undefined;
  #variationMs = 0;
  #measuredWaitMs = UNMEASURED_MS;

  constructor(negotiatedMs?: number) {
    this.#negotiatedMs = negotiatedMs;
  }

  get waitMs(): number {
    return this.#negotiatedMs ?? this.#measuredWaitMs;
  }

  /** The shorter wait for when the peer has hinted at a loss. */
  get suspiciousWaitMs(): number {
    if (this.#smoothedMs === undefined) return this.waitMs;
    // The estimate of a steady client has almost no variation, and one slightly late ACK must not count as lost.
    return this.#smoothedMs + Math.max(4 * this.#variationMs, this.#smoothedMs / 2, 1);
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

  /** The longer wait lasts until the next measurement, which is how a client that has slowed down gets measured. */
  backOff(): void {
    this.#measuredWaitMs = Math.max(this.#measuredWaitMs, Math.min(this.#measuredWaitMs * 2, BACK_OFF_CEILING_MS));
  }
}
