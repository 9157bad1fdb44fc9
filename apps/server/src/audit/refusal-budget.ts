import type { Author, Happening } from './happening.ts';

const MOST_ENTRIES = 60;
const MOST_FROM_ONE_ADDRESS = 20;
const MOST_ALIKE = 3;
const MOST_ADDRESSES_NAMED = 10;

export interface Refusal {
  author: Author;
  happening: Happening;
}

/** Decides which refusals of one period get an entry of their own, and counts the others. Its memory is bounded too. */
export class RefusalBudget {
  private readonly since = new Date().toISOString();
  private readonly kinds = new Map<string, { first: Refusal; written: number; counted: number }>();
  private readonly byAddress = new Map<string | undefined, number>();
  private written = 0;
  private readonly others = { count: 0, addresses: new Set<string>() };

  admits(refusal: Refusal): boolean {
    const { name, address } = refusal.author;
    const key = JSON.stringify([name, address, refusal.happening]);
    const kind = this.kinds.get(key);
    const fromAddress = this.byAddress.get(address) ?? 0;
    const written = kind?.written ?? 0;
    if (this.written < MOST_ENTRIES && fromAddress < MOST_FROM_ONE_ADDRESS && written < MOST_ALIKE) {
      this.written++;
      this.byAddress.set(address, fromAddress + 1);
      this.kinds.set(key, { first: refusal, written: written + 1, counted: 0 });
      return true;
    }
    if (kind) kind.counted++;
    else this.countOther(address);
    return false;
  }

  /** The entries that stand for those that were only counted. */
  summaries(): Refusal[] {
    const { since, others } = this;
    const repeats = [...this.kinds.values()]
      .filter(({ counted }) => counted > 0)
      .map(({ first: { author, happening }, counted }) => ({
        author,
        happening: { ...happening, details: { ...happening.details, count: counted, since } },
      }));
    if (others.count === 0) return repeats;
    const details = { count: others.count, since, addresses: [...others.addresses] };
    return [...repeats, { author: { name: 'unknown' }, happening: { action: 'refused', resource: 'api', details } }];
  }

  private countOther(address: string | undefined): void {
    this.others.count++;
    if (address && this.others.addresses.size < MOST_ADDRESSES_NAMED) this.others.addresses.add(address);
  }
}
