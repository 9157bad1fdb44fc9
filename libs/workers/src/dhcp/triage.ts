import type { KnownMacs } from '../known-macs.ts';
import type { Drops } from '../runtime/drops.ts';
import { glanceAtMac, glanceAtSender, looksLikeDiscover, looksLikeList } from './glance.ts';
import { SenderQueue, MAX_WAITING } from './sender-queue.ts';

/** This many packets in one turn of the event loop mean that they come faster than they are answered. */
const BUSY_SIGN = 16;
/** With fewer waiting, it is not worth finding out who asks. */
const LONG_QUEUE = 256;

/**
 * Lets an exchange that has begun finish before new ones begin. Taken as they come, the REQUESTs of an overloaded
 * server would wait behind every DISCOVER, and nobody would get an address in time. One sender's packets keep their order.
 */
export class Triage {
  private readonly lists: SenderQueue;
  private readonly discovers: SenderQueue;
  /** Known machines' LISTs and DISCOVERs, which no flood of strangers delays or crowds out. */
  private readonly ahead: SenderQueue;
  private readThisTurn = 0;

  constructor(
    private readonly drops: Pick<Drops, 'add'>,
    private readonly defer: (turn: () => void) => void = setImmediate,
    private readonly known?: Pick<KnownMacs, 'has'>,
  ) {
    this.ahead = new SenderQueue(defer);
    this.lists = new SenderQueue(defer);
    this.discovers = new SenderQueue(defer);
  }

  take(bytes: Buffer, from: string, answer: () => void): void {
    const { lists, discovers, drops } = this;
    if (this.readThisTurn++ === 0) this.defer(() => (this.readThisTurn = 0));
    const sender = glanceAtSender(bytes);
    if (looksLikeList(bytes)) {
      discovers.flush(sender);
      if (!this.queueFor(bytes, lists).add(sender, answer))
        drops.add('list-flood', `${from} sent a LIST while ${MAX_WAITING} others were waiting.`);
      return;
    }
    lists.flush(sender);
    if ((this.readThisTurn > BUSY_SIGN || !discovers.empty) && looksLikeDiscover(bytes)) {
      if (!this.queueFor(bytes, discovers).add(sender, answer))
        drops.add('discover-flood', `${from} sent a DISCOVER while ${MAX_WAITING} others were waiting.`);
      return;
    }
    discovers.flush(sender);
    this.ahead.flush(sender);
    answer();
  }

  clear(): void {
    this.lists.clear();
    this.discovers.clear();
    this.ahead.clear();
  }

  private queueFor(bytes: Buffer, usual: SenderQueue): SenderQueue {
    const isKnown = usual.length > LONG_QUEUE && this.known?.has(glanceAtMac(bytes));
    return isKnown ? this.ahead : usual;
  }
}
