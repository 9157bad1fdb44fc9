export const MAX_WAITING_LISTS = 8192;
const LISTS_PER_TURN = 8;
/** Node reads up to 32 datagrams between two of our turns. Nearly that many means that more wait in the kernel. */
const BACKLOG_SIGN = 24;

/**
 * Holds LISTs back so that a flood of them cannot delay a SELECT, or fill the kernel's buffer and get it dropped.
 * A Mac that repeats its LIST while the first still waits keeps its place and gets one answer.
 */
export class ListQueue {
  private readonly waiting = new Map<string, () => void>();
  private scheduled = false;
  private arrived = 0;

  constructor(
    private readonly run: (answer: () => void) => void,
    private readonly defer: (turn: () => void) => void = setImmediate,
  ) {}

  /** False when the queue is full. */
  add(client: string, answer: () => void): boolean {
    this.arrived++;
    if (this.waiting.size >= MAX_WAITING_LISTS && !this.waiting.has(client)) return false;
    this.waiting.set(client, answer);
    this.schedule();
    return true;
  }

  /** Answers this client's LIST now, so that its SELECT does not overtake it. */
  flush(client: string): void {
    const answer = this.waiting.get(client);
    this.waiting.delete(client);
    if (answer) this.run(answer);
  }

  clear(): void {
    this.waiting.clear();
  }

  private schedule(): void {
    if (this.scheduled || this.waiting.size === 0) return;
    this.scheduled = true;
    this.defer(() => {
      this.scheduled = false;
      // Reading comes first then: a SELECT may be among them, and a full buffer would drop it.
      const quota = this.arrived >= BACKLOG_SIGN ? 1 : LISTS_PER_TURN;
      this.arrived = 0;
      let answered = 0;
      for (const client of this.waiting.keys()) {
        this.flush(client);
        if (++answered === quota) break;
      }
      this.schedule();
    });
  }
}
