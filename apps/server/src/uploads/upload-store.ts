import { createWriteStream, mkdirSync } from 'node:fs';
import { readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { PrismaClient } from '@bootline/database';
import { syncFile, syncFolder } from '@bootline/os';
import { clock } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { FileStore as TusFileStore } from '@tus/file-store';
import { Upload } from '@tus/server';
import type { Author } from '../audit/happening.ts';
import { SYSTEM } from '../auth/caller.ts';
import { logFault } from '../common/log.ts';
import { DataFolder } from '../data-folder.ts';
import { fileNameFrom } from '../files/file-name.ts';
import { FileStore } from '../files/file-store.ts';
import { FilesService } from '../files/files.service.ts';
import { sealFile } from '../files/receive-file.ts';
import { Problem } from '../http/problem.ts';
import { isUploadId } from './upload-id.ts';

const EXPIRY_MS = 7 * 24 * 3_600_000;
/** Several of the socket's chunks then go to the disk in one call. */
const WRITE_BYTES = 2 ** 20;
/** An upload is its bytes, what tus knows of it, and at the end its hash. */
const SUFFIXES = ['', '.json', '.sha256'];

/** Unfinished uploads lie in the data folder. A finished one is a stored file, and a row that leads to it. */
@Injectable()
export class UploadStore extends TusFileStore {
  private readonly finishing = new Map<string, Promise<void>>();
  private readonly stopping = new AbortController();

  constructor(
    folder: DataFolder,
    private readonly prisma: PrismaClient,
    private readonly files: FilesService,
    private readonly store: FileStore,
  ) {
    const directory = join(folder.path, 'uploads');
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    super({ directory, expirationPeriodInMilliseconds: EXPIRY_MS });
    // Room is checked at the start, which needs the length.
    this.extensions = this.extensions.filter((name) => name !== 'creation-defer-length');
  }

  /** The original syncs nothing, so a power cut could take the upload from under its synced bytes. */
  override async create(upload: Upload): Promise<Upload> {
    const created = await super.create(upload);
    await syncFile(this.pathOf(upload.id, '.json'));
    await syncFolder(this.directory);
    return created;
  }

  /** Never calls an upload complete before its id works as a file's. */
  override async getUpload(id: string): Promise<Upload> {
    if (await this.isWhole(id)) await this.finish(id);
    const finished = await this.prisma.upload.findUnique({ where: { id }, include: { file: true } });
    if (!finished) return super.getUpload(id);
    const size = Number(finished.file.size);
    return new Upload({ id, size, offset: size, metadata: { filename: finished.name } });
  }

  /** Unlike the original, this lets a full disk be told from other faults. */
  override async write(source: Readable, id: string, offset: number): Promise<number> {
    if (await this.isFinished(id)) return offset;
    const target = createWriteStream(this.pathOf(id), {
      flags: 'r+',
      start: offset,
      flush: true,
      highWaterMark: WRITE_BYTES,
    });
    await pipeline(source, target);
    return offset + target.bytesWritten;
  }

  /** The file of a finished upload stays until it is collected, since others may have uploaded it too. */
  override async remove(id: string): Promise<void> {
    await this.finishing.get(id);
    const { count } = await this.prisma.upload.deleteMany({ where: { id } });
    if (count === 0 && !(await this.configstore.get(id))) throw unknownUpload();
    await this.discard(id);
  }

  /** Moves a whole upload into the store. */
  finish(id: string): Promise<void> {
    const running = this.finishing.get(id) ?? this.moveToStore(id).finally(() => this.finishing.delete(id));
    this.finishing.set(id, running);
    return running;
  }

  /** Finishes what a crash left whole, and removes what has expired. */
  async tidy(): Promise<void> {
    for (const id of await this.ids()) {
      try {
        const begun = await stat(this.pathOf(id, '.json')).catch(() => stat(this.pathOf(id)).catch(() => undefined));
        if (await this.isWhole(id)) await this.finish(id);
        else if (begun && begun.mtimeMs < clock.surelyAgo(EXPIRY_MS)) await this.discard(id);
      } catch (error) {
        if (!this.stopping.signal.aborted) logFault(`Finishing the upload ${id}`, error);
      }
    }
  }

  async stop(): Promise<void> {
    this.stopping.abort(new Problem(503, 'The server is stopping. Resume the upload when it is back.'));
    await Promise.allSettled(this.finishing.values());
  }

  async unfinishedBytes(): Promise<number> {
    const sizes = await Promise.all((await this.ids()).map((id) => sizeOf(this.pathOf(id))));
    return sizes.reduce<number>((sum, size) => sum + (size ?? 0), 0);
  }

  private async moveToStore(id: string): Promise<void> {
    const { size, metadata } = (await this.configstore.get(id)) ?? {};
    if (size !== undefined && !(await this.isFinished(id))) {
      const incoming = { path: this.pathOf(id), size, sha256: await this.hashOf(id, size) };
      await this.files.add(uploaderIn(metadata), fileNameFrom(metadata?.filename, 'upload'), incoming, id);
    }
    await this.discard(id);
  }

  /** The hash is noted before the move, so that after a crash it says where the bytes went. */
  private async hashOf(id: string, size: number): Promise<string> {
    if ((await sizeOf(this.pathOf(id))) === size) {
      const { sha256 } = await sealFile(this.pathOf(id), this.stopping.signal);
      await writeFile(this.pathOf(id, '.sha256'), sha256, { flush: true });
      await syncFolder(this.directory);
      return sha256;
    }
    const noted = await readFile(this.pathOf(id, '.sha256'), 'utf8').catch(() => '');
    if (noted && (await sizeOf(this.store.pathOf(noted))) === size) return noted;
    await this.discard(id);
    throw unknownUpload();
  }

  private async isWhole(id: string): Promise<boolean> {
    const info = await this.configstore.get(id);
    if (!info) return false;
    return (await sizeOf(this.pathOf(id))) === info.size || Boolean(await sizeOf(this.pathOf(id, '.sha256')));
  }

  private async isFinished(id: string): Promise<boolean> {
    return (await this.prisma.upload.count({ where: { id } })) > 0;
  }

  private async discard(id: string): Promise<void> {
    for (const suffix of SUFFIXES) await rm(this.pathOf(id, suffix), { force: true });
  }

  private async ids(): Promise<string[]> {
    const names = await readdir(this.directory);
    return [...new Set(names.map((name) => name.replace(/\..*/, '')))].filter(isUploadId);
  }

  private pathOf(id: string, suffix = ''): string {
    return join(this.directory, id + suffix);
  }
}

export function unknownUpload(): Problem {
  return new Problem(404, 'There is no such upload. It was cancelled or has expired; begin it again.');
}

async function sizeOf(path: string): Promise<number | undefined> {
  return (await stat(path).catch(() => undefined))?.size;
}

function uploaderIn({ actor, address, userId, tokenId, tokenName }: Record<string, string | null> = {}): Author {
  const name = actor ?? SYSTEM.name;
  const token = tokenId && tokenName ? { id: tokenId, name: tokenName, maker: name } : undefined;
  return { name, address: address ?? undefined, userId: userId ?? undefined, token };
}
