import { createReadStream, existsSync } from 'node:fs';
import type { PrismaClient } from '@bootline/database';
import { log } from '../common/log.ts';
import type { DataFolder } from '../data-folder.ts';
import type { Incoming } from '../files/file-store.ts';
import { FileCache } from './file-cache.ts';
import { claimObject, releaseClaims } from './loose-objects.ts';
import { ObjectStore } from './object-store.ts';
import { StoreError } from './store-error.ts';
import { type StoreSettings, storeUrlOf } from './store-settings.ts';

/** The object store, and this node's cache of it. */
export class SharedFiles {
  readonly url: string;
  readonly cache: FileCache;
  private opening: Promise<ObjectStore> | undefined;

  constructor(
    private readonly settings: StoreSettings,
    folder: DataFolder,
    private readonly prisma: PrismaClient,
  ) {
    const objects = (): Promise<ObjectStore> => this.objects;
    this.url = storeUrlOf(settings);
    this.cache = new FileCache(folder, settings.cacheBytes, {
      sizeOf: async (sha256) => (await objects()).sizeOf(sha256),
      async *read(sha256, onSize) {
        yield* (await objects()).read(sha256, onSize);
      },
    });
  }

  get objects(): Promise<ObjectStore> {
    return (this.opening ??= ObjectStore.open(this.settings));
  }

  /** Puts the files in the store, and only then runs `commit`, which gives them rows and moves them into place. */
  publish<Result>(files: Incoming[], commit: () => Promise<Result>): Promise<Result> {
    const distinct = new Map(files.map((file) => [file.sha256, file]));
    return this.cache.holding([...distinct.keys()], async () => {
      const claims: string[] = [];
      try {
        for (const file of distinct.values()) {
          claims.push(await claimObject(this.prisma, file.sha256));
          await this.upload(file);
        }
        const result = await commit();
        // The change is made, so this must not fail it. A file with no mark gets one at the next comparison.
        await Promise.allSettled([...distinct.values()].map(({ sha256, size }) => this.cache.adopt(sha256, size)));
        return result;
      } finally {
        await releaseClaims(this.prisma, claims).catch((error: Error) =>
          log('warn', `An upload's claim on the object store stays until it runs out: ${error.message}`),
        );
      }
    });
  }

  /** The fetch goes on after the wait has ended. */
  async fetch(sha256: string, waitMs: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_resolve, reject) => {
      const message = 'A file that this needs is still on its way from the object store. Try again shortly.';
      timer = setTimeout(() => reject(new StoreError(message)), waitMs);
    });
    await Promise.race([this.cache.ensure(sha256), late]).finally(() => clearTimeout(timer));
  }

  async close(): Promise<void> {
    (await this.objects).close();
    await this.cache.idle();
  }

  /** Bytes that someone has just sent replace the object, which is how a damaged one is mended. */
  private async upload({ sha256, size, path }: Incoming): Promise<void> {
    const objects = await this.objects;
    const own = this.cache.pathOf(sha256);
    // After a crash, a resumable upload may have been moved into place already.
    const source = existsSync(path) ? path : own;
    if (source === own && (await objects.sizeOf(sha256)) === size) return;
    await objects.put(sha256, size, chunksOf(source));
  }
}

/** Opens the file only once it is read. */
async function* chunksOf(path: string): AsyncGenerator<Buffer> {
  yield* createReadStream(path, { highWaterMark: 2 ** 20 }) as AsyncIterable<Buffer>;
}
