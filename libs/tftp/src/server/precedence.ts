/** Running transfers by their clients' ranks, for choosing one to end when the server is full. */
export class Precedence<Transfer> {
  /** Each is oldest first. */
  readonly #byRank = new Map<number, Set<Transfer>>();

  add(transfer: Transfer, rank: number): void {
    this.#byRank.set(rank, (this.#byRank.get(rank) ?? new Set<Transfer>()).add(transfer));
  }

  delete(transfer: Transfer): void {
    for (const [rank, transfers] of this.#byRank)
      if (transfers.delete(transfer) && transfers.size === 0) this.#byRank.delete(rank);
  }

  /** The oldest of the lowest rank, if that is lower than this one. */
  below(rank: number): Transfer | undefined {
    const lowest = Math.min(...this.#byRank.keys());
    return lowest < rank ? this.#byRank.get(lowest)?.values().next().value : undefined;
  }
}
