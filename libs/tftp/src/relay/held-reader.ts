import type { Pieces } from './download.ts';
import { RelayError } from './errors.ts';
import type { HeldBody } from './held-body.ts';

/** One client's way through a held body, which it has joined. */
export class HeldReader implements Pieces {
  readonly #fetchAgain: () => Promise<Pieces>;
  #body: HeldBody | undefined;
  #own: Pieces | undefined;
  #position = 0;

  constructor(body: HeldBody, fetchAgain: () => Promise<Pieces>) {
    this.#body = body;
    this.#fetchAgain = fetchAgain;
  }

  async next(): Promise<Buffer | undefined> {
    for (let body = this.#body; body; body = this.#body) {
      if (body.state === 'failed') throw body.error;
      if (this.#position < body.length) {
        const piece = body.at(this.#position);
        this.#position += piece.length;
        return piece;
      }
      if (body.state === 'complete') return undefined;
      if (body.state === 'overflowed') return this.#goOnAlone(body);
      await body.changed();
    }
    return this.#own?.next();
  }

  close(): void {
    this.#leave();
    this.#own?.close();
  }

  #leave(): void {
    this.#body?.leave();
    this.#body = undefined;
  }

  /** Sharing the rest would tie every client to the slowest, so all but the first fetch the file for themselves. */
  async #goOnAlone(body: HeldBody): Promise<Buffer | undefined> {
    const taken = body.takeRest();
    const own = (this.#own = taken?.rest ?? (await this.#fetchAgain()));
    if (!this.#body) {
      own.close();
      return undefined;
    }
    const first = taken?.first ?? (await skipHeldPart(own, body));
    this.#leave();
    return first.length > 0 ? first : own.next();
  }
}

/** Compares as it skips, so that no client gets the start of one version and the end of another. */
async function skipHeldPart(pieces: Pieces, body: HeldBody): Promise<Buffer> {
  let piece: Buffer | undefined = Buffer.alloc(0);
  for (let position = 0; position < body.length;) {
    if (piece.length === 0) piece = await pieces.next();
    const held = body.at(position).subarray(0, piece?.length);
    if (!piece || held.length === 0 || !held.equals(piece.subarray(0, held.length))) {
      throw new RelayError('The file changed while it was being sent');
    }
    position += held.length;
    piece = piece.subarray(held.length);
  }
  return piece;
}
