import { asError } from '../protocol/errors.ts';
import type { Download, Pieces } from './download.ts';

export interface Memory {
  reserve(bytes: number): boolean;
  free(bytes: number): void;
}

const PAGE_BYTES = 64 * 1024;
/** UEFI firmware asks for the size, cancels and asks again; the download should outlive that gap. */
const LINGER_MS = 2000;

/** A body that is downloaded into memory at the upstream's pace, so that each client can read it at its own. */
export class HeldBody {
  /** `overflowed`: a body of unknown size outgrew the memory, and only its start is held. */
  state: 'arriving' | 'complete' | 'overflowed' | 'failed' = 'arriving';
  error: Error | undefined;
  length = 0;
  readonly compressed: boolean;
  /** Resolves when the state is no longer `arriving`. */
  readonly settled: Promise<void>;
  readonly #memory: Memory;
  readonly #declaredSize: number | undefined;
  readonly #pages: Buffer[] = [];
  readonly #waiting: (() => void)[] = [];
  #download: Pieces | undefined;
  #unheld: Buffer | undefined;
  #reserved: number;
  #readers = 0;
  #cached = false;
  #linger: NodeJS.Timeout | undefined;

  /** Undefined when there is no room. The caller is the first reader. */
  static start(download: Download, memory: Memory): HeldBody | undefined {
    return memory.reserve(download.size ?? PAGE_BYTES) ? new HeldBody(download, memory) : undefined;
  }

  private constructor(download: Download, memory: Memory) {
    this.compressed = download.compressed;
    this.#memory = memory;
    this.#download = download;
    this.#declaredSize = download.size;
    this.#reserved = download.size ?? PAGE_BYTES;
    this.join();
    this.settled = this.#fill(download);
  }

  get size(): number | undefined {
    return this.state === 'complete' ? this.length : this.#declaredSize;
  }

  /** Whether a new client may start on it. */
  get usable(): boolean {
    return this.state === 'arriving' || this.state === 'complete';
  }

  /** What dropping it from the cache would free now. */
  get idleBytes(): number {
    return this.#readers === 0 ? this.#reserved : 0;
  }

  join(): void {
    this.#readers++;
    clearTimeout(this.#linger);
  }

  leave(): void {
    this.#readers--;
    this.#releaseIfUnwanted();
  }

  setCached(cached: boolean): void {
    this.#cached = cached;
    this.#releaseIfUnwanted();
  }

  /** The held bytes from `position` to the end of their page; empty if there are none yet. */
  at(position: number): Buffer {
    const offset = position % PAGE_BYTES;
    const page = this.#pages[Math.floor(position / PAGE_BYTES)] ?? Buffer.alloc(0);
    return page.subarray(offset, offset + this.length - position);
  }

  changed(): Promise<void> {
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  /** After an overflow, gives the rest of the download to the first reader that asks. */
  takeRest(): { first: Buffer; rest: Pieces } | undefined {
    const [first, rest] = [this.#unheld, this.#download];
    this.#unheld = this.#download = undefined;
    return first && rest && { first, rest };
  }

  async #fill(download: Download): Promise<void> {
    try {
      while (this.state === 'arriving') {
        const piece = await download.next();
        if (this.state !== 'arriving') break;
        if (piece) this.#append(piece);
        else this.state = 'complete';
        this.#wake();
      }
    } catch (error) {
      this.state = 'failed';
      this.error = asError(error);
      this.#wake();
    }
    if (this.state !== 'overflowed') this.#download = undefined;
    this.#releaseIfUnwanted();
  }

  #append(piece: Buffer): void {
    for (let copied = 0; copied < piece.length;) {
      const offset = this.length % PAGE_BYTES;
      const page = offset === 0 ? this.#addPage() : this.#pages.at(-1);
      if (!page || offset === page.length) {
        this.state = 'overflowed';
        this.#unheld = piece.subarray(copied);
        return;
      }
      const count = piece.copy(page, offset, copied);
      copied += count;
      this.length += count;
    }
  }

  #addPage(): Buffer | undefined {
    if (this.length === this.#reserved) {
      if (!this.#memory.reserve(PAGE_BYTES)) return undefined;
      this.#reserved += PAGE_BYTES;
    }
    const page = Buffer.allocUnsafeSlow(Math.min(PAGE_BYTES, this.#reserved - this.length));
    this.#pages.push(page);
    return page;
  }

  #wake(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }

  #releaseIfUnwanted(): void {
    clearTimeout(this.#linger);
    if (this.#readers > 0 || (this.#cached && this.state === 'complete')) return;
    if (this.#cached && this.state === 'arriving') this.#linger = setTimeout(() => this.#release(), LINGER_MS).unref();
    else this.#release();
  }

  #release(): void {
    this.state = 'failed';
    this.#download?.close();
    this.#download = this.#unheld = undefined;
    this.#pages.length = 0;
    this.#memory.free(this.#reserved);
    this.#reserved = 0;
  }
}
