import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { mkdir, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { MAX_FILE_BYTES } from '@bootline/contract';
import { Serial } from '../common/serial.ts';
import { freeBytesAt, RESERVED_BYTES } from '../files/free-space.ts';
import { receiveFile } from '../files/receive-file.ts';
import { storedPath } from '../files/stored-path.ts';
import type { ObjectStore } from './object-store.ts';
import { StoreError } from './store-error.ts';

export type Origin = Pick<ObjectStore, 'read' | 'sizeOf'>;

interface Entry {
  size: number;
  usedAt: number;
  markedAt: number;
}

const MARK_EVERY_MS = 60_000;

/**
 * This node's copies of the store's files, at the paths where the workers look for them. An empty mark says that a file
 * is only a copy, and its time is that of the last use. A file with no mark is never removed from here.
 */
export class FileCache {
  /** These go last, whatever their age. */
  preferred = new Set<string>();
  /** Least recently used first. */
  private readonly entries = new Map<string, Entry>();
  private readonly holds = new Map<unknown, Set<string>>();
  private readonly fetching = new Map<string, Promise<void>>();
  private readonly evicting = new Serial();
  private arrivingBytes = 0;

  constructor(
    private readonly folder: { path: string; incomingDir: string },
    readonly limitBytes: number,
    private readonly origin: Origin,
  ) {
    mkdirSync(this.markOf(''), { recursive: true, mode: 0o700 });
    const found = readdirSync(this.markOf('')).flatMap((sha256): [string, Entry][] => {
      const size = statSync(this.pathOf(sha256), { throwIfNoEntry: false })?.size;
      const usedAt = statSync(this.markOf(sha256)).mtimeMs;
      if (size === undefined) rmSync(this.markOf(sha256));
      return size === undefined ? [] : [[sha256, { size, usedAt, markedAt: usedAt }]];
    });
    for (const [sha256, entry] of found.sort(([, a], [, b]) => a.usedAt - b.usedAt)) this.entries.set(sha256, entry);
  }

  get hashes(): string[] {
    return [...this.entries.keys()];
  }

  get bytes(): number {
    return [...this.entries.values()].reduce((sum, { size }) => sum + size, 0);
  }

  /** What is left if the preferred files stay, and those used since `time`. */
  roomSparing(time: number): number {
    const kept = [...this.entries].filter(
      ([sha256, { usedAt }]) => usedAt >= time || this.preferred.has(sha256) || this.isHeld(sha256),
    );
    return kept.reduce((room, [, { size }]) => room - size, this.limitBytes);
  }

  has(sha256: string): boolean {
    return this.entries.has(sha256);
  }

  pathOf(sha256: string): string {
    return join(this.folder.path, storedPath(sha256));
  }

  /** Replaces what this holder keeps from being removed. Holding a file counts as using it. */
  hold(holder: unknown, hashes: string[]): void {
    if (hashes.length > 0) this.holds.set(holder, new Set(hashes));
    else this.holds.delete(holder);
    for (const sha256 of hashes) this.touch(sha256);
  }

  async holding<Result>(hashes: string[], use: () => Promise<Result>): Promise<Result> {
    const holder = {};
    this.hold(holder, hashes);
    try {
      return await use();
    } finally {
      this.hold(holder, []);
    }
  }

  /** Resolves once the file is on disk. All who ask meanwhile share one fetch. */
  ensure(sha256: string): Promise<void> {
    const running =
      this.fetching.get(sha256) ??
      this.holding([sha256], () => this.fetchIfAbsent(sha256)).finally(() => this.fetching.delete(sha256));
    this.fetching.set(sha256, running);
    return running;
  }

  /** Declares that the store has this file, which is on disk. */
  async adopt(sha256: string, size: number): Promise<void> {
    await writeFile(this.markOf(sha256), '');
    this.entries.delete(sha256);
    this.entries.set(sha256, { size, usedAt: Date.now(), markedAt: Date.now() });
  }

  /** Does nothing to a file that is held, or has no mark. */
  async drop(sha256: string): Promise<void> {
    if (!this.entries.has(sha256) || this.isHeld(sha256)) return;
    // Moved aside within one turn, so that nobody takes hold of it in between. Freeing gigabytes takes longer.
    const aside = join(this.folder.incomingDir, randomUUID());
    mkdirSync(this.folder.incomingDir, { recursive: true });
    if (statSync(this.pathOf(sha256), { throwIfNoEntry: false })) renameSync(this.pathOf(sha256), aside);
    rmSync(this.markOf(sha256), { force: true });
    this.entries.delete(sha256);
    await rm(aside, { force: true });
  }

  /** The file that was used last stays even if it is over the limit, or it could never be served. */
  trim(): Promise<void> {
    return this.evict(() => this.bytes + this.arrivingBytes > this.limitBytes, this.hashes.at(-1));
  }

  async idle(): Promise<void> {
    await Promise.allSettled(this.fetching.values());
  }

  private async fetchIfAbsent(sha256: string): Promise<void> {
    const present = await stat(this.pathOf(sha256)).catch(() => undefined);
    if (present && present.size === (this.entries.get(sha256)?.size ?? present.size)) return;
    this.entries.delete(sha256);
    const path = join(this.folder.incomingDir, randomUUID());
    let reserved = 0;
    const reserve = (size: number): Promise<void> => {
      this.arrivingBytes += reserved = size;
      return this.makeRoom(size);
    };
    try {
      await mkdir(this.folder.incomingDir, { recursive: true });
      const { size } = await receiveFile(this.origin.read(sha256, reserve), path, MAX_FILE_BYTES);
      await mkdir(dirname(this.pathOf(sha256)), { recursive: true });
      await rename(path, this.pathOf(sha256));
      await this.adopt(sha256, size);
    } catch (error) {
      throw error instanceof StoreError ? error : cacheFault((error as NodeJS.ErrnoException).code ?? String(error));
    } finally {
      this.arrivingBytes -= reserved;
      await rm(path, { force: true });
    }
  }

  /** A machine's request may take the cache past its limit, but not fill the disk. */
  private async makeRoom(size: number): Promise<void> {
    const isDiskShort = async (): Promise<boolean> =>
      size + RESERVED_BYTES > ((await freeBytesAt(this.folder.path)) ?? Infinity);
    await this.evict(async () => this.bytes + this.arrivingBytes > this.limitBytes || (await isDiskShort()));
    if (await isDiskShort()) throw cacheFault('no room');
  }

  private evict(isShort: () => boolean | Promise<boolean>, spared?: string): Promise<void> {
    return this.evicting.run(async () => {
      const lateness = (sha256: string): number => Number(this.preferred.has(sha256));
      for (const sha256 of this.hashes.sort((a, b) => lateness(a) - lateness(b))) {
        if (!(await isShort())) return;
        if (sha256 === spared || this.isHeld(sha256)) continue;
        // The bucket may have been emptied or swapped, and then this copy is the last.
        if ((await this.origin.sizeOf(sha256)) === this.entries.get(sha256)?.size) await this.drop(sha256);
      }
    });
  }

  private touch(sha256: string): void {
    const entry = this.entries.get(sha256);
    if (!entry) return;
    this.entries.delete(sha256);
    this.entries.set(sha256, entry);
    entry.usedAt = Date.now();
    if (Math.abs(entry.usedAt - entry.markedAt) < MARK_EVERY_MS) return;
    entry.markedAt = entry.usedAt;
    // It only orders the files after a restart.
    utimes(this.markOf(sha256), new Date(), new Date()).catch(() => undefined);
  }

  private isHeld(sha256: string): boolean {
    return [...this.holds.values()].some((held) => held.has(sha256));
  }

  private markOf(sha256: string): string {
    return join(this.folder.path, 'cache-marks', sha256);
  }
}

function cacheFault(why: string): StoreError {
  return new StoreError(
    `A file of the object store cannot be written to this node's disk (${why}). Free some space in the data folder.`,
  );
}
