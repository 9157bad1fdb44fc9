import { stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { quote } from '../problem.ts';
import { describeSize, freeBytes, requireRoom, SOURCE_LIMITS } from '../source/limits.ts';
import { escapingLink, Listing } from '../source/listing.ts';
import { SourceError } from '../source/source-error.ts';

const REPACK = 'Pack it again from inside its own folder.';

/** What Finder and macOS's tar add beside the real files. */
export const isMacClutter = (path: string): boolean => /(^|\/)(__MACOSX(\/|$)|\._|\.DS_Store$)/.test(path);

export function damagedArchive(fault: string, cause?: unknown): SourceError {
  return new SourceError(`The archive is cut off or damaged (${fault}). Download or pack it again.`, { cause });
}

/** Files are written under numbers and links are never made, so no name in an archive decides where bytes go. */
export class Unpacker {
  readonly listing = new Listing<string>();
  readonly signal: AbortSignal | undefined;
  private readonly workDir: string;
  private readonly archiveBytes: number;
  private readonly free: number;
  private reserved = 0;
  private written = 0;

  private constructor(workDir: string, archiveBytes: number, free: number, signal?: AbortSignal) {
    this.workDir = workDir;
    this.archiveBytes = archiveBytes;
    this.free = free;
    this.signal = signal;
  }

  static async open(archive: string, workDir: string, signal?: AbortSignal): Promise<Unpacker> {
    return new Unpacker(workDir, (await stat(archive)).size, await freeBytes(workDir), signal);
  }

  /** Gives each file's place on disk by its path. Faults of the archive become a `SourceError`; the disk's do not. */
  async run(unpack: () => Promise<void>): Promise<Map<string, string>> {
    try {
      await unpack();
    } catch (cause) {
      this.signal?.throwIfAborted();
      if (cause instanceof SourceError || !(cause instanceof Error) || 'syscall' in cause) throw cause;
      throw damagedArchive(cause.message.replace(/\. .*|\.$/s, ''), cause);
    }
    return this.listing.resolve('refuse');
  }

  /** Checks and counts an entry, and gives its path. */
  admit(name: string): string {
    this.signal?.throwIfAborted();
    const path = entryPath(name);
    this.listing.count(path);
    return path;
  }

  /** Called with each size that the archive declares, before those bytes are unpacked. */
  reserve(bytes: number): void {
    this.reserved += bytes;
    this.checkExpansion(this.reserved);
    requireRoom(this.reserved, this.free);
  }

  checkExpansion(bytes: number): void {
    const { expansion, freeExpansionBytes, unpackedBytes } = SOURCE_LIMITS;
    const allowed = Math.min(Math.max(this.archiveBytes * expansion, freeExpansionBytes), unpackedBytes);
    if (bytes <= allowed) return;
    throw new SourceError(
      `The archive of ${describeSize(this.archiveBytes)} would expand to more than ${describeSize(allowed)}, which is not believable for a boot image. If it is genuine, pack it as a plain tar.`,
    );
  }

  async addFile(path: string, chunks: AsyncIterable<Buffer>): Promise<void> {
    const target = join(this.workDir, `file-${++this.written}`);
    await writeFile(target, chunks, { flag: 'wx', signal: this.signal });
    this.listing.addFile(path, target);
  }

  /** Refuses at once what plainly leads outside. A way out through other links is found when all are known. */
  addLink(path: string, target: string): void {
    const climbs = /^(\.\.(\/|$))*/.exec(target)?.[0].match(/\.\./g)?.length ?? 0;
    if (target.startsWith('/') || climbs >= path.split('/').length) throw escapingLink(path, target);
    this.listing.addLink(path, target);
  }

  addHardLink(path: string, target: string): void {
    const file = this.listing.files.get(entryPath(target));
    if (file === undefined) throw damagedArchive(`${quote(path)} is a hard link to a file that it lacks`);
    this.listing.addFile(path, file);
  }
}

/** Some Windows programs separate folders with backslashes. */
export function entryPath(name: string): string {
  if (/^([/\\]|[a-z]:[/\\])/i.test(name)) {
    throw new SourceError(`The archive holds the absolute path ${quote(name)}. ${REPACK}`);
  }
  const parts = name.split(/[/\\]/).filter((part) => part !== '' && part !== '.');
  if (parts.includes('..')) {
    throw new SourceError(`The archive holds ${quote(name)}, where ".." could lead outside it. ${REPACK}`);
  }
  if (name.includes('\0')) throw damagedArchive(`the name ${quote(name)} has a null character`);
  return parts.join('/');
}
