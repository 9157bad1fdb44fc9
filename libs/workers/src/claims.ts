import { type Client, withLater } from '@bootline/timeline';
import { LRUCache } from 'lru-cache';

export const MAX_CLAIMS = 20_000;
const CLAIM_LIFE_MS = 30 * 60 * 1000;

/** An address belongs to the boot that last claimed it. Workers share claims through the control process. */
export interface Claim {
  bootId: string;
  address: string;
  at: number;
  /** The machine has its kernel, so its next boot request starts a new boot. */
  pastFirmware?: true;
  /** What is known of a PC, for its scripts and answer files. */
  client?: Client;
  /** The boot file image that it was given. Such programs ask for their other files by plain names. */
  tree?: { imageSerial: number; imageVersion: number };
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
    this.byBoot.set(claim.bootId, {
      ...newest,
      pastFirmware: claim.pastFirmware ?? earlier?.pastFirmware,
      client: claim.client ? withLater(earlier?.client, claim.client) : earlier?.client,
      tree: claim.tree ?? earlier?.tree,
    });
    if ((this.byAddress.get(claim.address)?.at ?? 0) <= claim.at) this.byAddress.set(claim.address, claim);
  }

  of(bootId: string): Claim | undefined {
    return this.byBoot.get(bootId);
  }

  /** The boot that a request from this address belongs to, if it was claimed lately. */
  at(address: string, now: number): Claim | undefined {
    const claim = this.byAddress.get(address);
    return claim && now - claim.at < CLAIM_LIFE_MS ? this.byBoot.get(claim.bootId) : undefined;
  }

  all(): Claim[] {
    return [...this.byBoot.values()].reverse();
  }
}
