interface Entry {
  readonly address: string;
  at: number;
  position: number;
}

/** Addresses in the order of a time that can change. A binary heap with one entry for each address. */
export class TimeQueue {
  private readonly heap: Entry[] = [];
  private readonly entries = new Map<string, Entry>();

  get earliest(): Readonly<Entry> | undefined {
    return this.heap[0];
  }

  set(address: string, at: number): void {
    let entry = this.entries.get(address);
    if (!entry) {
      entry = { address, at, position: this.heap.length };
      this.entries.set(address, entry);
      this.heap.push(entry);
    }
    entry.at = at;
    this.raise(entry);
    this.lower(entry);
  }

  private raise(entry: Entry): void {
    while (entry.position > 0) {
      const parent = this.heap[(entry.position - 1) >> 1];
      if (!parent || parent.at <= entry.at) return;
      this.swap(entry, parent);
    }
  }

  private lower(entry: Entry): void {
    for (;;) {
      const left = this.heap[2 * entry.position + 1];
      const right = this.heap[2 * entry.position + 2];
      const child = left && right && right.at < left.at ? right : left;
      if (!child || child.at >= entry.at) return;
      this.swap(entry, child);
    }
  }

  private swap(a: Entry, b: Entry): void {
    const { position } = a;
    a.position = b.position;
    b.position = position;
    this.heap[a.position] = a;
    this.heap[b.position] = b;
  }
}
