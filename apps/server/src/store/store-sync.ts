import { stat } from 'node:fs/promises';
import type { PrismaClient } from '@bootline/database';
import { LOADERS } from '@bootline/pxe';
import type { IndexedSnapshot } from '@bootline/policy';
import { log } from '../common/log.ts';
import { collectObjects } from './loose-objects.ts';
import { neededFiles, thoseThatFit } from './needed-files.ts';
import type { SharedFiles } from './shared-files.ts';
import { StoreError } from './store-error.ts';

export interface KnownFile {
  sha256: string;
  name: string;
  size: number;
}

interface Failure {
  error: StoreError;
  at: number;
  count: number;
}

/** So that a crowd of machines does not fetch a damaged object over and over. */
const RETRY_MS = 2000;
const LONGEST_RETRY_MS = 3_600_000;
/** A machine that has read a file this recently may be back for more, so no prefetch pushes it out. */
const RECENT_MS = 5 * 60_000;

/** The steps that bring the store, the database's list of files and this node's cache into agreement. */
export class StoreSync {
  needed: KnownFile[] = [];
  /** Files that the store lacked at the last comparison, and has not been given since. */
  readonly absent = new Map<string, KnownFile & { onThisNode: boolean }>();
  readonly failures = new Map<string, Failure>();

  constructor(
    private readonly shared: SharedFiles,
    private readonly prisma: PrismaClient,
  ) {}

  /** Learns what is needed now, and drops the copies of files that were deleted, on whichever node. */
  async follow(snapshot: IndexedSnapshot): Promise<void> {
    const { cache } = this.shared;
    const loaders = LOADERS.flatMap(({ id }) => snapshot.loader(id) ?? []);
    const needed = neededFiles({ images: [...snapshot.images], loaders });
    const remembered = [...cache.hashes, ...this.absent.keys(), ...this.failures.keys()];
    const known = new Map((await this.knownFiles()).map((file) => [file.sha256, file]));
    this.needed = needed.flatMap((sha256) => known.get(sha256) ?? []);
    cache.preferred = new Set(thoseThatFit(this.needed, cache.limitBytes).map(({ sha256 }) => sha256));
    for (const sha256 of remembered.filter((each) => !known.has(each))) {
      this.absent.delete(sha256);
      this.failures.delete(sha256);
      await cache.drop(sha256);
    }
  }

  async collect(): Promise<void> {
    const objects = await this.shared.objects;
    await collectObjects(this.prisma, (sha256) => objects.remove(sha256));
  }

  /** Finds the files that the store lacks: all of them, when it has just been turned on. */
  async compare(): Promise<void> {
    const { cache } = this.shared;
    // The rows first, since a file is in the store before it has one.
    const files = await this.knownFiles();
    const sizes = await (await this.shared.objects).list();
    this.absent.clear();
    for (const file of files) {
      const { sha256, size } = file;
      const onThisNode = (await stat(cache.pathOf(sha256)).catch(() => undefined))?.size === size;
      if (sizes.get(sha256) !== size) this.absent.set(sha256, { ...file, onThisNode });
      else if (onThisNode && !cache.has(sha256)) await cache.adopt(sha256, size);
    }
  }

  async uploadAbsent(): Promise<void> {
    for (const file of [...this.absent.values()].filter(({ onThisNode }) => onThisNode)) {
      const { sha256, size, name } = file;
      await this.unlessFailing(sha256, async () => {
        await this.shared.publish([{ sha256, size, path: this.shared.cache.pathOf(sha256) }], () => Promise.resolve());
        this.absent.delete(sha256);
        log('info', `"${name}" was copied to the object store.`);
      });
    }
  }

  /** One file at a time, which leaves the link to the files that machines are waiting for. */
  async prefetch(): Promise<void> {
    const { cache } = this.shared;
    const tried = new Set<string>();
    for (;;) {
      const room = cache.roomSparing(Date.now() - RECENT_MS);
      const lacking = this.needed.filter(({ sha256 }) => cache.preferred.has(sha256) && !cache.has(sha256));
      const [next] = thoseThatFit(
        lacking.filter(({ sha256 }) => !tried.has(sha256)),
        room,
      );
      if (!next) return;
      tried.add(next.sha256);
      await this.unlessFailing(next.sha256, () => cache.ensure(next.sha256));
    }
  }

  /** For a machine that is waiting. */
  async fetch(sha256: string): Promise<void> {
    const failure = this.failures.get(sha256);
    if (failure && performance.now() - failure.at < RETRY_MS) throw failure.error;
    await this.noting(sha256, () => this.shared.cache.ensure(sha256));
  }

  /** Each failure doubles the wait. */
  private async unlessFailing(sha256: string, transfer: () => Promise<void>): Promise<void> {
    const { at = -Infinity, count = 0 } = this.failures.get(sha256) ?? {};
    if (performance.now() - at < Math.min(RETRY_MS * 2 ** count, LONGEST_RETRY_MS)) return;
    await this.noting(sha256, transfer).catch(async (error: unknown) => {
      if (!(error instanceof StoreError)) throw error;
      // If the store itself is at fault, this throws, and the other files need not find that out one by one.
      await (await this.shared.objects).check();
    });
  }

  private async noting(sha256: string, transfer: () => Promise<void>): Promise<void> {
    try {
      await transfer();
      this.failures.delete(sha256);
    } catch (error) {
      const count = (this.failures.get(sha256)?.count ?? 0) + 1;
      if (error instanceof StoreError) this.failures.set(sha256, { error, at: performance.now(), count });
      throw error;
    }
  }

  private async knownFiles(): Promise<KnownFile[]> {
    const rows = await this.prisma.file.findMany({ select: { sha256: true, name: true, size: true } });
    return rows.map((row) => ({ ...row, size: Number(row.size) }));
  }
}
