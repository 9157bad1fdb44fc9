import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseError, openDatabase } from '@bootline/database';
import { lockFile } from '@bootline/os';
import { appendEntries } from '../../audit/append.ts';
import { hashToken, newToken } from '../../auth/secrets.ts';
import { lockInstallation } from '../../changes/installation-lock.ts';
import { ANSWER, post, REQUEST } from '../../common/mailbox.ts';
import { checkMarkerIn, lockFileIn } from '../../data-folder.ts';
import { checkOwner } from '../../folder-owner.ts';
import { consoleOrigin, type ConsolePlace } from '../../http/console-origin.ts';
import type { Settings } from '../../settings.ts';
import { StartupError } from '../../startup-error.ts';
import { linkUrl } from '../links.ts';
import { happeningOf, type Recovery, type RecoveryRequest, storeRecoveryLink } from './recovery-link.ts';
import { ANSWER_WITHIN_MS, mailboxIn, RecoveryAnswer } from './recovery-mailbox.ts';

const LOOK_EVERY_MS = 50;

export type RecoverySettings = Pick<Settings, 'dataDir' | 'databaseUrl' | 'program'> & ConsolePlace;
export type RecoveryLink = Omit<Recovery, 'userId'> & { url: string };
type Granted = Exclude<RecoveryAnswer, { refusal: string }>;

/** Makes a recovery link, whether or not a server is running. */
export async function recover(
  settings: RecoverySettings,
  who: Omit<RecoveryRequest, 'tokenHash'>,
): Promise<RecoveryLink> {
  const token = newToken();
  const request = { ...who, tokenHash: hashToken(token) };
  const { recovery, origin } = await (settings.databaseUrl ? inDatabase : inDataFolder)(settings, request);
  const { username, created, expiresAt } = recovery;
  return { username, created, expiresAt, url: linkUrl(settings.publicUrl ?? origin, token) };
}

async function inDataFolder(settings: RecoverySettings, request: RecoveryRequest): Promise<Granted> {
  const { dataDir } = settings;
  checkOwner(dataDir, 'recover', ', or set its DATABASE_URL');
  const lock = lockFile(lockFileIn(dataDir));
  if (!('release' in lock)) return askServer(dataDir, request);
  try {
    checkMarkerIn(dataDir);
    if (existsSync(join(dataDir, 'database'))) return await inDatabase(settings, request);
    throw new StartupError(`${dataDir} holds no embedded database. Set DATABASE_URL as it is set for the server.`);
  } finally {
    lock.release();
  }
}

async function inDatabase(settings: RecoverySettings, request: RecoveryRequest): Promise<Granted> {
  const { dataDir, databaseUrl: url, program } = settings;
  const opening = openDatabase({
    dataDir,
    url,
    migrationsDir: program.migrationsDir,
    threadScript: program.databaseScript,
  });
  const database = await opening.catch((error: unknown) => {
    throw error instanceof DatabaseError ? new StartupError(error.message) : error;
  });
  try {
    const recovery = await database.prisma.$transaction(async (db) => {
      await lockInstallation(db);
      const stored = await storeRecoveryLink(db, request);
      await appendEntries(db, { name: request.actor }, [happeningOf(stored)]);
      return stored;
    });
    return { recovery, origin: consoleOrigin(settings) };
  } finally {
    await database.close();
  }
}

async function askServer(dataDir: string, request: RecoveryRequest): Promise<Granted> {
  const stem = join(mailboxIn(dataDir), randomUUID());
  await post(stem + REQUEST, request);
  try {
    const deadline = performance.now() + ANSWER_WITHIN_MS;
    while (!existsSync(stem + ANSWER)) {
      if (performance.now() > deadline) {
        throw new StartupError(
          `The server that holds ${dataDir} did not answer. See its log, or stop it and try again.`,
        );
      }
      await sleep(LOOK_EVERY_MS);
    }
    const answer = RecoveryAnswer.parse(JSON.parse(await readFile(stem + ANSWER, 'utf8')));
    if ('refusal' in answer) throw new StartupError(answer.refusal);
    return answer;
  } finally {
    await Promise.all([REQUEST, ANSWER].map((ending) => rm(stem + ending, { force: true })));
  }
}
