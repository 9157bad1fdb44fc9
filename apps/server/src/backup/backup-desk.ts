import { existsSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { PrismaClient } from '@bootline/database';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { ChangesService } from '../changes/changes.service.ts';
import { Chore } from '../common/chore.ts';
import { ANSWER, post, REQUEST } from '../common/mailbox.ts';
import { RunState } from '../common/run-state.ts';
import { DataFolder } from '../data-folder.ts';
import { Settings } from '../settings.ts';
import { copyDatabase } from './database-copy.ts';
import { BackupError, serverIsStopping } from './format.ts';
import { takeReceipts } from './receipts.ts';
import { Workplace, workplaceIn } from './workplace.ts';

const LOOK_EVERY_MS = 500;
const AUDIT_EVERY_MS = 2000;

/** The server's side of `bootline backup`: copies the embedded database for it, and audits what it made. */
@Injectable()
export class BackupDesk implements OnModuleInit, OnModuleDestroy {
  private readonly stopping = new AbortController();
  private readonly serving = new Chore('Answering bootline backup', () => this.serve());
  private readonly auditing = new Chore('Auditing a backup', () => this.audit());

  constructor(
    private readonly prisma: PrismaClient,
    private readonly folder: DataFolder,
    private readonly settings: Settings,
    private readonly changes: ChangesService,
    private readonly runState: RunState,
  ) {}

  /** Not a step of `Lifecycle`: it needs none of them, and a slow start should not keep the command waiting. */
  onModuleInit(): void {
    this.serving.repeat(LOOK_EVERY_MS, () => existsSync(workplaceIn(this.folder.path)));
    this.auditing.repeat(AUDIT_EVERY_MS, () => this.runState.phase === 'ready');
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort(serverIsStopping());
    await Promise.all([this.serving.stop(), this.auditing.stop()]);
  }

  private audit(): Promise<void> {
    return takeReceipts(this.folder.path, ({ actor, madeAt }) =>
      this.changes.note({ name: actor }, { action: 'backup', resource: 'api', details: { madeAt } }),
    );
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
