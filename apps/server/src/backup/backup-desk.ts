import { existsSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { PrismaClient } from '@bootline/database';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Chore } from '../common/chore.ts';
import { ANSWER, post, REQUEST } from '../common/mailbox.ts';
import { DataFolder } from '../data-folder.ts';
import { Settings } from '../settings.ts';
import { copyDatabase } from './database-copy.ts';
import { BackupError, serverIsStopping } from './format.ts';
import { Workplace, workplaceIn } from './workplace.ts';

const LOOK_EVERY_MS = 500;

/** Copies the embedded database for `bootline backup`, while this server holds it. */
@Injectable()
export class BackupDesk implements OnModuleInit, OnModuleDestroy {
  private readonly stopping = new AbortController();
  private readonly serving = new Chore('Answering bootline backup', () => this.serve());

  constructor(
    private readonly prisma: PrismaClient,
    private readonly folder: DataFolder,
    private readonly settings: Settings,
  ) {}

  /** Not a step of `Lifecycle`: it needs none of them, and a slow start should not keep the command waiting. */
  onModuleInit(): void {
    this.serving.repeat(LOOK_EVERY_MS, () => existsSync(workplaceIn(this.folder.path)));
  }

  onModuleDestroy(): Promise<void> {
    this.stopping.abort(serverIsStopping());
    return this.serving.stop();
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
      : await copyDatabase(this.prisma, this.folder.path, stem, this.stopping.signal).then(
          () => undefined,
          (error: Error) =>
            error instanceof BackupError ? error.message : `The server could not copy its database: ${error.message}`,
        );
    await post(stem + ANSWER, { refusal });
  }
}
