import { randomInt } from 'node:crypto';
import type { Channel } from './channel.ts';

/** Ports held by other programs that one request will step over. */
const MAX_ATTEMPTS = 256;

/** Hands out ports in turn, so that a late packet of one transfer seldom meets the next. */
export class PortRange {
  readonly #first: number;
  readonly #count: number;
  readonly #taken = new Set<number>();
  #cursor: number;

  constructor([first, last]: readonly [number, number]) {
    this.#first = first;
    this.#count = last - first + 1;
    this.#cursor = randomInt(this.#count);
  }

  async open(openOn: (port: number) => Promise<Channel>): Promise<Channel> {
    for (let attempt = 0; attempt < Math.min(this.#count, MAX_ATTEMPTS) && this.#taken.size < this.#count; attempt++) {
      const port = this.#takeNext();
      try {
        const channel = await openOn(port);
        return { ...channel, close: (lastPacket) => channel.close(lastPacket).finally(() => this.#taken.delete(port)) };
      } catch (error) {
        this.#taken.delete(port);
        if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
      }
    }
    throw new Error(`No port from ${this.#first} to ${this.#first + this.#count - 1} is free`);
  }

  #takeNext(): number {
    do this.#cursor = (this.#cursor + 1) % this.#count;
    while (this.#taken.has(this.#first + this.#cursor));
    this.#taken.add(this.#first + this.#cursor);
    return this.#first + this.#cursor;
  }
}
