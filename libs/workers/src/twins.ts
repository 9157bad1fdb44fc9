import { TWIN_WINDOW_MS } from '@bootline/timeline';
import { LRUCache } from 'lru-cache';
import type { Claim } from './claim.ts';

/**
 * Pairs the ids that several nodes minted for one boot. So a node that was passed over still sees how far the machine
 * got, and can tell its next start from a repeat.
 */
export class Twins {
  private readonly byId: LRUCache<string, { firstId: string; claim: Claim }>;
  private readonly byMac: LRUCache<string, { firstId: string; at: number; nodes: string[] }>;

  constructor(max: number) {
    // By size, so that a node which is alone sets no memory aside.
    const limits = { maxSize: max, sizeCalculation: (): number => 1 };
    this.byId = new LRUCache(limits);
    this.byMac = new LRUCache(limits);
  }

  /** Takes the claim by which a node says that it has begun a boot. A node's second boot is a new start. */
  add(claim: Claim, { mac, nodeId }: NonNullable<Claim['began']>): void {
    if (this.byId.has(claim.bootId)) return;
    let latest = this.byMac.get(mac);
    if (!latest || latest.nodes.includes(nodeId) || Math.abs(claim.at - latest.at) > TWIN_WINDOW_MS)
      this.byMac.set(mac, (latest = { firstId: claim.bootId, at: claim.at, nodes: [] }));
    latest.nodes.push(nodeId);
    this.byId.set(claim.bootId, { firstId: latest.firstId, claim });
  }

  /** The id under which this process first heard of the boot. */
  firstIdOf(bootId: string): string {
    return this.byId.peek(bootId)?.firstId ?? bootId;
  }

  /** What `add` was given, newest first. */
  claims(): Claim[] {
    return [...this.byId.values()].map(({ claim }) => claim);
  }
}
