/** A token bucket. */
export class Allowance {
  private tokens: number;
  private at = 0;

  constructor(
    private readonly atOnce: number,
    private readonly perSecond: number,
  ) {
    this.tokens = atOnce;
  }

  /** Takes one, unless that would leave fewer than `reserve`. */
  take(now: number, reserve = 0): boolean {
    this.tokens = Math.min(this.atOnce, this.tokens + (Math.max(0, now - this.at) * this.perSecond) / 1000);
    this.at = now;
    if (this.tokens < reserve + 1) return false;
    this.tokens--;
    return true;
  }
}

export const NEW_BOOTS_AT_ONCE = 5000;
export const NEW_BOOTS_PER_SECOND = 200;
