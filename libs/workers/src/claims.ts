import { LRUCache } from 'lru-cache';

export const MAX_CLAIMS = 20_000;

/** An address belongs to the boot that last claimed it. Workers share claims through the control process. */
export interface Claim {
  bootId: string;
  address: string;
  at: number;
  /** The machine has its kernel, so its next boot request starts a new boot. */
  pastFirmware?: true;
}

export class Claims {
  private readonly byBoot = new LRUCache<string, Claim>({ max: MAX_CLAIMS });
  private readonly byAddress = new LRUCache<string, Claim>({ max: MAX_CLAIMS });

  constructor(claims: Iterable<Claim> = []) {
    for (const claim of claims) this.add(claim);
  }

  add(claim: Claim): void {
    const earlier = this.byBoot.get(claim.bootId);
    const newest = earlier && earlier.at > claim.at ? earlier : claim;
    this.byBoot.set(claim.bootId, { ...newest, pastFirmware: claim.pastFirmware ?? earlier?.pastFirmware });
    if ((this.byAddress.get(claim.address)?.at ?? 0) <= claim.at) this.byAddress.set(claim.address, claim);
  }

  of(bootId: string): Claim | undefined {
    return this.byBoot.get(bootId);
  }

  at(address: string): Claim | undefined {
    return this.byAddress.get(address);
  }

  all(): Claim[] {
    return [...this.byBoot.values()].reverse();
  }
}
