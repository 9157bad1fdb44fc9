import { MAX_MESSAGE_BYTES } from './parse.ts';

const COUNTED = /^([1-9]\d{0,6}) </;
const LONGEST_COUNT = '9999999 <'.length;

/** Splits a TCP stream into messages, each ended by a line feed or led by its length (RFC 6587). Long ones are cut. */
export class Frames {
  private held: Buffer = Buffer.alloc(0);
  /** What is still to come of a message that was cut. */
  private skipping: number | 'line' = 0;

  push(chunk: Buffer): Buffer[] {
    const messages: Buffer[] = [];
    this.held = Buffer.concat([this.held, chunk]);
    for (let message = this.next(); message; message = this.next()) messages.push(message);
    // A copy, or the few bytes that are left would keep the whole chunk.
    this.held = Buffer.from(this.held);
    return messages;
  }

  /** The last message needs no line feed. */
  end(): Buffer {
    return this.take(this.held.length);
  }

  private next(): Buffer | undefined {
    this.skip();
    const count = COUNTED.exec(this.held.toString('latin1', 0, LONGEST_COUNT))?.[1];
    if (count) {
      const kept = Math.min(Number(count), MAX_MESSAGE_BYTES);
      if (this.held.length < count.length + 1 + kept) return undefined;
      this.skipping = Number(count) - kept;
      return this.take(count.length + 1 + kept).subarray(count.length + 1);
    }
    const end = this.held.subarray(0, MAX_MESSAGE_BYTES).indexOf('\n');
    if (end >= 0) return this.take(end + 1).subarray(0, end);
    if (this.held.length < MAX_MESSAGE_BYTES) return undefined;
    this.skipping = 'line';
    return this.take(MAX_MESSAGE_BYTES);
  }

  private skip(): void {
    if (this.skipping !== 'line') return void (this.skipping -= this.take(this.skipping).length);
    const end = this.held.indexOf('\n');
    this.take(end < 0 ? this.held.length : end + 1);
    if (end >= 0) this.skipping = 0;
  }

  private take(length: number): Buffer {
    const taken = this.held.subarray(0, length);
    this.held = this.held.subarray(length);
    return taken;
  }
}
