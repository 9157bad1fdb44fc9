export const MAX_WAITING = 8192;
/** A sender that has this many packets waiting has only its latest ones answered. */
const MAX_PER_SENDER = 4;
const ANSWERS_PER_TURN = 8;
/** Node reads up to 32 datagrams between two of our turns. Nearly that many means that more wait in the kernel. */
const BACKLOG_SIGN = 24;
const BUSY_TURNS_PER_ANSWER = 32;

/**
 * Holds LISTs or DISCOVERs back, undecoded, so that a flood of them cannot delay a SELECT or a REQUEST, or fill
 * the kernel's buffer and get it dropped. Senders are served in turn, so one that repeats itself delays nobody else.
 */
export class SenderQueue {
  private readonly waiting = new Map<number, (() => void)[]>();
  private size = 0;
  private scheduled = false;
  private arrived = 0;
  private busyTurns = 0;

  constructor(private readonly defer: (turn: () => void) => void = setImmediate) {}

  get empty(): boolean {
    return this.size === 0;
  }

  get length(): number {
    return this.size;
  }

  /** False when the queue is full. */
  add(sender: number, answer: () => void): boolean {
    this.arrived++;
    const own = this.waiting.get(sender) ?? [];
    if (own.length === MAX_PER_SENDER) own.shift();
    else if (this.size < MAX_WAITING) this.size++;
    else return false;
    own.push(answer);
    this.waiting.set(sender, own);
    this.schedule();
    return true;
  }

  /** Answers this sender's packets now, so that its next one does not overtake them. */
  flush(sender: number): number {
    const own = this.waiting.get(sender);
    if (!own) return 0;
    this.waiting.delete(sender);
    this.size -= own.length;
    for (const answer of own) answer();
    return own.length;
  }

  clear(): void {
    this.waiting.clear();
    this.size = 0;
  }

  private schedule(): void {
    if (this.scheduled || this.size === 0) return;
    this.scheduled = true;
    this.defer(() => {
      this.scheduled = false;
      // Reading comes first then: a SELECT may be among them, and a full buffer would drop it.
      // A few are still answered, or a flood that never ends would hide every menu.
      this.busyTurns = this.arrived >= BACKLOG_SIGN ? this.busyTurns + 1 : 0;
      let quota = this.busyTurns % BUSY_TURNS_PER_ANSWER === 0 ? ANSWERS_PER_TURN : 0;
      this.arrived = 0;
      for (const sender of this.waiting.keys()) {
        if (quota <= 0) break;
        quota -= this.flush(sender);
      }
      this.schedule();
    });
  }
}
