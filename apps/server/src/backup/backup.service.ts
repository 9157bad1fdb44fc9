import { PassThrough, type Readable } from 'node:stream';
import { DatabaseError, PrismaClient } from '@bootline/database';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { log, logFault } from '../common/log.ts';
import { DataFolder } from '../data-folder.ts';
import { Problem } from '../http/problem.ts';
import { Settings } from '../settings.ts';
import { StoreError } from '../store/store-error.ts';
import { copyDatabase } from './database-copy.ts';
import { BackupError, serverIsStopping } from './format.ts';
import type { LentDatabase } from './write-backup.ts';

/** Makes backups for the API. */
@Injectable()
export class BackupService implements OnModuleDestroy {
  private readonly stopping = new AbortController();
  private readonly downloads = new Map<PassThrough, Promise<void>>();

  constructor(
    private readonly prisma: PrismaClient,
    private readonly folder: DataFolder,
    private readonly settings: Settings,
    private readonly changes: ChangesService,
  ) {}

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort(serverIsStopping());
    for (const stream of this.downloads.keys()) stream.destroy(this.stopping.signal.reason as Error);
    await Promise.all(this.downloads.values());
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
