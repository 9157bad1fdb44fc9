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

/** How fast boots may begin on a caller's word alone. Known machines have a share that strangers cannot use up. */
export class NewBootLimit {
  private readonly anyone = new Allowance(NEW_BOOTS_AT_ONCE, NEW_BOOTS_PER_SECOND);
  private readonly known = new Allowance(NEW_BOOTS_AT_ONCE, NEW_BOOTS_PER_SECOND);

  admits(isKnown: boolean, now: number): boolean {
    return (isKnown && this.known.take(now)) || this.anyone.take(now);
  }
}

/** Counts up to a limit, afresh each second. */
export class Rate {
  private second = 0;
  private count = 0;

  constructor(private readonly limit: number) {}

  admits(now: number): boolean {
    const second = Math.floor(now / 1000);
    if (second !== this.second) [this.second, this.count] = [second, 0];
    return ++this.count <= this.limit;
  }
}
