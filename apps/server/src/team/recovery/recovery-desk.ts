import { existsSync, type Stats } from 'node:fs';
import { lstat, readdir, readFile, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { Injectable } from '@nestjs/common';
import { ChangesService } from '../../changes/changes.service.ts';
import { log, logFault } from '../../common/log.ts';
import { DataFolder } from '../../data-folder.ts';
import { Settings } from '../../settings.ts';
import { StartupError } from '../../startup-error.ts';
import { ANSWER, ANSWER_WITHIN_MS, mailboxIn, post, type RecoveryAnswer, REQUEST } from './mailbox.ts';
import { consoleOrigin } from './console-origin.ts';
import { happeningOf, RecoveryRequest, storeRecoveryLink } from './recovery-link.ts';

const LOOK_EVERY_MS = 500;
const WRITABLE_BY_OTHERS = 0o022;

/** Answers `bootline recover` while this server holds the data folder. */
@Injectable()
export class RecoveryDesk {
  private timer: NodeJS.Timeout | undefined;
  private serving: Promise<void> | undefined;

  constructor(
    private readonly folder: DataFolder,
    private readonly settings: Settings,
    private readonly changes: ChangesService,
  ) {}

  start(): void {
    const mailbox = mailboxIn(this.folder.path);
    this.timer = setInterval(() => {
      if (this.serving || !existsSync(mailbox)) return;
      this.serving = this.serve(mailbox)
        .catch((error: unknown) => logFault('Answering bootline recover', error))
        .finally(() => (this.serving = undefined));
    }, LOOK_EVERY_MS);
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    await this.serving;
  }

  private async serve(mailbox: string): Promise<void> {
    for (const name of (await readdir(mailbox)).filter((each) => each.endsWith(REQUEST))) {
      const file = join(mailbox, name);
      const [folderStats, stats] = await Promise.all([lstat(mailbox), lstat(file)]);
      const trusted = isOurs(folderStats) && isOurs(stats) && stats.isFile();
      const awaited = Date.now() - stats.mtimeMs < ANSWER_WITHIN_MS;
      const text = trusted && awaited ? await readFile(file, 'utf8') : undefined;
      await rm(file, { recursive: true, force: true });
      if (text === undefined) {
        log('warn', `${file} was ignored: it is old, or someone other than the server's user could have written it.`);
      } else {
        await post(
          join(mailbox, basename(name, REQUEST) + ANSWER),
          await this.answer(RecoveryRequest.parse(JSON.parse(text))),
        );
      }
    }
  }

  private async answer(request: RecoveryRequest): Promise<RecoveryAnswer> {
    try {
      const recovery = await this.changes.commit({ name: request.actor }, async (change) => {
        const stored = await storeRecoveryLink(change.db, request);
        change.touch('users', [stored.userId]);
        change.note(happeningOf(stored));
        return stored;
      });
      return { recovery, origin: consoleOrigin(this.settings) };
    } catch (error) {
      if (error instanceof StartupError) return { refusal: error.message };
      throw error;
    }
  }
}

/** Windows has no owners or modes to compare; there the folder's own rights decide. */
function isOurs({ uid, mode }: Stats): boolean {
  return !process.getuid || (uid === process.getuid() && (mode & WRITABLE_BY_OTHERS) === 0);
}
