import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Imported, MAX_IMPORT_BYTES } from '@bootline/importers';
import { logFault } from '../common/log.ts';
import { readInThread, unreadable } from '../imports/read-in-thread.ts';
import type { WatchedSource } from './watched-source.ts';

const POLL_MS = 500;

/**
 * Polls, since events are lost when a file is replaced by a rename, when a link above it is swapped (as Kubernetes
 * does with a ConfigMap), and on network file systems.
 */
export class FileSource implements WatchedSource {
  readonly kind = 'file';
  private readonly stopping = new AbortController();
  private watching: Promise<void> | undefined;
  /** The file itself, and what it includes. */
  private paths: string[];
  private lastRead: string | undefined;

  constructor(
    readonly id: string,
    private readonly threadScript: string,
  ) {
    this.paths = [id];
  }

  async start(supply: (imported: Imported) => void): Promise<void> {
    await this.load(await this.signature(), supply);
    this.watching = this.watch(supply);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.watching;
  }

  private async watch(supply: (imported: Imported) => void): Promise<void> {
    const { signal } = this.stopping;
    let previous = this.lastRead;
    while (await sleep(POLL_MS, true, { signal }).catch(() => false)) {
      const current = await this.signature();
      // Half a file would take the other half's machines away, so it must have stood still for one round.
      if (current === previous && current !== this.lastRead) await this.load(current, supply);
      previous = current;
    }
  }

  private async load(signature: string, supply: (imported: Imported) => void): Promise<void> {
    const { imported, included } = await this.read().catch((error: unknown) => {
      logFault(`Reading ${this.id}`, error);
      return { imported: unreadable('Bootline failed while reading it; its log says why.'), included: undefined };
    });
    if (this.stopping.signal.aborted || signature !== (await this.signature())) return;
    // When what it includes has changed, the signature differs, and it is read once more.
    if (included) this.paths = [this.id, ...included];
    this.lastRead = signature;
    supply(imported);
  }

  private async read(): Promise<{ imported: Imported; included?: string[] }> {
    const bytes = await this.bytes();
    if (typeof bytes === 'string') return { imported: unreadable(bytes) };
    const job = { bytes, options: { name: basename(this.id) }, path: this.id };
    const { included, ...imported } = await readInThread(this.threadScript, job, this.stopping.signal);
    return { imported, included };
  }

  /** Or why there are none. */
  private async bytes(): Promise<Buffer | string> {
    try {
      const facts = await stat(this.id);
      if (!facts.isFile()) return 'It is not a plain file. Name the file that lists the machines.';
      if (facts.size > MAX_IMPORT_BYTES)
        return `It is over the limit of ${MAX_IMPORT_BYTES / 2 ** 20} MiB. Split it into several.`;
      const bytes = await readFile(this.id);
      return bytes.length > 0 ? bytes : 'The file is empty, as it is after a write that failed.';
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      return code === 'ENOENT' ? 'The file is missing.' : `The file cannot be read (${code}). Check its permissions.`;
    }
  }

  private async signature(): Promise<string> {
    const of = (path: string): Promise<unknown> =>
      stat(path).then(
        ({ ino, size, mtimeMs, ctimeMs }) => [path, ino, size, mtimeMs, ctimeMs],
        () => path,
      );
    return JSON.stringify(await Promise.all(this.paths.map(of)));
  }
}
