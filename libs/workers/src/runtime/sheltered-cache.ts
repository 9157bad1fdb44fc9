import { LRUCache } from 'lru-cache';

/**
 * A bounded table in which strangers push out only strangers. An entry of a known machine that would be evicted moves
 * to a second table of the same size, so that nothing is asked, or paid, until the first is full.
 */
export class ShelteredCache<Value extends object> {
  private readonly recent: LRUCache<string, Value>;
  private shelter: LRUCache<string, Value> | undefined;

  constructor(max: number, isKnown: (value: Value, key: string) => boolean) {
    const bounds = { maxSize: max, sizeCalculation: () => 1 };
    this.recent = new LRUCache({
      ...bounds,
      dispose: (value, key, reason) => {
        if (reason === 'evict' && isKnown(value, key)) (this.shelter ??= new LRUCache(bounds)).set(key, value);
      },
    });
  }

  get(key: string): Value | undefined {
    return this.recent.get(key) ?? this.shelter?.get(key);
  }

  has(key: string): boolean {
    return this.recent.has(key) || this.shelter?.has(key) === true;
  }

  set(key: string, value: Value): void {
    this.shelter?.delete(key);
    this.recent.set(key, value);
  }

  delete(key: string): void {
    this.recent.delete(key);
    this.shelter?.delete(key);
  }

  /** Newest first. */
  values(): Value[] {
    return [...this.recent.values(), ...(this.shelter?.values() ?? [])];
  }
}
