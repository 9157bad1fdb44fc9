import { existsSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { PassThrough, type Readable } from 'node:stream';
import { DatabaseError, PrismaClient } from '@bootline/database';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { log, logFault } from '../common/log.ts';
import { DataFolder } from '../data-folder.ts';
import { Problem } from '../http/problem.ts';
import { Settings } from '../settings.ts';
import { StoreError } from '../store/store-error.ts';
import { ANSWER, post, REQUEST } from '../team/recovery/mailbox.ts';
import { copyDatabase } from './database-copy.ts';
import { BackupError } from './format.ts';
import { Workplace, workplaceIn } from './workplace.ts';
import type { LentDatabase } from './write-backup.ts';

const LOOK_EVERY_MS = 500;

/** Makes backups for the API, and copies of the embedded database for `bootline backup`. */
@Injectable()
export class BackupService implements OnModuleInit, OnModuleDestroy {
  private readonly stopping = new AbortController();
  private timer: NodeJS.Timeout | undefined;
  private serving: Promise<void> | undefined;
  private readonly downloads = new Map<PassThrough, Promise<void>>();

  constructor(
    private readonly prisma: PrismaClient,
    private readonly folder: DataFolder,
    private readonly settings: Settings,
    private readonly changes: ChangesService,
  ) {}

  /** Not a step of `Lifecycle`: it needs none of them, and a slow start should not keep the command waiting. */
  onModuleInit(): void {
    this.timer = setInterval(() => {
      if (this.serving || !existsSync(workplaceIn(this.folder.path))) return;
      this.serving = this.serve()
        .catch((error: unknown) => logFault('Answering bootline backup', error))
        .finally(() => (this.serving = undefined));
    }, LOOK_EVERY_MS);
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    this.stopping.abort(new BackupError('The server is stopping. Try again.'));
    for (const stream of this.downloads.keys()) stream.destroy(this.stopping.signal.reason as Error);
    await Promise.all([this.serving, ...this.downloads.values()]);
  }

  /** Resolves with the first bytes, so that a failure until then can still be answered with a status. */
  async download(actor: Actor): Promise<Readable> {
    const { writeBackup } = await import('./write-backup.ts');
    const stream = new PassThrough().on('error', () => undefined);
    let begun = false;
    return new Promise((resolve, reject) => {
      const output = async (bytes: Buffer): Promise<void> => {
        // No byte leaves unaudited.
        if (!begun) await this.changes.note(actor, { action: 'backup', resource: 'api' });
        begun = true;
        resolve(stream);
        await writeTo(stream, bytes);
      };
      const settings = { ...this.settings, dataDir: this.folder.path };
      const running = writeBackup(settings, (place) => this.copyTo(place), output).then(
        ({ lostFiles }) => {
          for (const { name, fault } of lostFiles)
            log('warn', `A backup lacks the stored file ${name}: it is ${fault}.`);
          stream.end();
        },
        (error: Error) => {
          if (begun && !stream.destroyed) logFault('Making a backup', error);
          stream.destroy(error);
          reject(asProblem(error));
        },
      );
      this.downloads.set(
        stream,
        running.finally(() => this.downloads.delete(stream)),
      );
    });
  }

  private async copyTo(dataDir: string): Promise<LentDatabase> {
    await copyDatabase(this.prisma, this.folder.path, dataDir, this.stopping.signal);
    return { dataDir };
  }

  private async serve(): Promise<void> {
    // What a killed backup left behind can be as large as the database.
    const abandoned = Workplace.ifFree(this.folder.path);
    if (abandoned) return abandoned.leave();
    const place = workplaceIn(this.folder.path);
    const name = (await readdir(place).catch(() => [])).find((each) => each.endsWith(REQUEST));
    if (!name) return;
    await rm(join(place, name));
    const stem = join(place, basename(name, REQUEST));
    const refusal = this.settings.databaseUrl
      ? 'The server uses PostgreSQL, not the embedded database in its folder. Set DATABASE_URL as it is set there.'
      : await this.copyTo(stem).then(
          () => undefined,
          (error: Error) =>
            error instanceof BackupError ? error.message : `The server could not copy its database: ${error.message}`,
        );
    await post(stem + ANSWER, { refusal });
  }
}

function asProblem(error: Error): Error {
  if (error instanceof BackupError) return new Problem(409, error.message);
  return error instanceof DatabaseError || error instanceof StoreError ? new Problem(503, error.message) : error;
}

/** Waits for the reader. A write that is waiting is never called back once its stream is destroyed. */
function writeTo(stream: PassThrough, bytes: Buffer): Promise<void> {
  return new Promise((resolve, reject) => {
    const left = (): void => reject(new Error('The download was broken off.'));
    stream.once('close', left).write(bytes, (error) => {
      stream.off('close', left);
      if (error) reject(error);
      else resolve();
    });
  });
}
