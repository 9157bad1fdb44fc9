import { EventEmitter, once } from 'node:events';
import type { PolicyImage } from '@bootline/policy';
import { LRUCache } from 'lru-cache';
import type { Grant } from '../files/grants.ts';

const MAX_LENT = 20_000;
const MAX_LENT_BYTES = 32 * 2 ** 20;
/** A machine's first request for a file can overtake the news from the worker that answered it. */
const NEWS_WAIT_MS = 3000;

export interface LentImage {
  bootId: string;
  image: PolicyImage;
}

const keyOf = (bootId: string, serial: number, version: number): string => `${bootId} ${serial} ${version}`;

/** The outside images that boots were given. They are in no snapshot, so this is what their grants refer to. */
export class LentImages {
  private readonly lent = new LRUCache<string, LentImage>({
    max: MAX_LENT,
    maxSize: MAX_LENT_BYTES,
    sizeCalculation: (lent) => JSON.stringify(lent).length,
  });
  private readonly arrivals = new EventEmitter().setMaxListeners(0);

  constructor(
    earlier: LentImage[] = [],
    private readonly share?: (lent: LentImage) => void,
  ) {
    for (const lent of earlier) this.add(lent);
  }

  /** Takes effect here at once, and in the other workers a moment later. */
  lend(bootId: string, image: PolicyImage): void {
    if (this.lent.has(keyOf(bootId, image.serial, image.version))) return;
    this.add({ bootId, image });
    this.share?.({ bootId, image });
  }

  add(lent: LentImage): void {
    const key = keyOf(lent.bootId, lent.image.serial, lent.image.version);
    this.lent.set(key, lent);
    this.arrivals.emit(key);
  }

  async of({ bootId, imageSerial, imageVersion }: Grant): Promise<PolicyImage | undefined> {
    const key = keyOf(bootId, imageSerial, imageVersion);
    if (!this.lent.has(key))
      await once(this.arrivals, key, { signal: AbortSignal.timeout(NEWS_WAIT_MS) }).catch(() => undefined);
    return this.lent.get(key)?.image;
  }

  all(): LentImage[] {
    return [...this.lent.values()].reverse();
  }
}
