import { existsSync, type Stats } from 'node:fs';
import { lstat, readdir, readFile, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { Injectable } from '@nestjs/common';
import { ChangesService } from '../../changes/changes.service.ts';
import { Chore } from '../../common/chore.ts';
import { log } from '../../common/log.ts';
import { ANSWER, post, REQUEST } from '../../common/mailbox.ts';
import { DataFolder } from '../../data-folder.ts';
import { consoleOrigin } from '../../http/console-origin.ts';
import { Settings } from '../../settings.ts';
import { StartupError } from '../../startup-error.ts';
import { happeningOf, RecoveryRequest, storeRecoveryLink } from './recovery-link.ts';
import { ANSWER_WITHIN_MS, mailboxIn, type RecoveryAnswer } from './recovery-mailbox.ts';

const LOOK_EVERY_MS = 500;
const WRITABLE_BY_OTHERS = 0o022;

/** Answers `bootline recover` while this server holds the data folder. */
@Injectable()
export class RecoveryDesk {
  private readonly serving = new Chore('Answering bootline recover', () => this.serve(mailboxIn(this.folder.path)));

  constructor(
    private readonly folder: DataFolder,
    private readonly settings: Settings,
    private readonly changes: ChangesService,
  ) {}

  start(): void {
    this.serving.repeat(LOOK_EVERY_MS, () => existsSync(mailboxIn(this.folder.path)));
  }

  stop(): Promise<void> {
    return this.serving.stop();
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
