export const MAX_WAITING_LISTS = 8192;
/** Node reads up to 32 datagrams between two of our turns. Answering fewer keeps the socket's buffer draining. */
const LISTS_PER_TURN = 8;

/**
 * Holds LISTs back so that a flood of them cannot delay a SELECT, or fill the kernel's buffer and get it dropped.
 * A Mac that repeats its LIST while the first still waits keeps its place and gets one answer.
 */
export class ListQueue {
  private readonly waiting = new Map<string, () => void>();
  private scheduled = false;

  constructor(private readonly defer: (turn: () => void) => void = setImmediate) {}

  /** False when the queue is full. */
  add(client: string, answer: () => void): boolean {
    if (this.waiting.size >= MAX_WAITING_LISTS && !this.waiting.has(client)) return false;
    this.waiting.set(client, answer);
    this.schedule();
    return true;
  }

  /** Answers this client's LIST now, so that its SELECT does not overtake it. */
  flush(client: string): void {
    const answer = this.waiting.get(client);
    this.waiting.delete(client);
    answer?.();
  }

  clear(): void {
    this.waiting.clear();
  }

  private schedule(): void {
    if (this.scheduled || this.waiting.size === 0) return;
    this.scheduled = true;
    this.defer(() => {
      this.scheduled = false;
      let answered = 0;
      for (const client of this.waiting.keys()) {
        this.flush(client);
        if (++answered === LISTS_PER_TURN) break;
      }
      this.schedule();
    });
  }
}
