// secret.key must never be in the database whose secrets it guards, so each node brings its own copy.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Transaction } from '@bootline/database';
import { writeDurably } from '@bootline/os';
import type { DataFolder } from '../data-folder.ts';
import type { Settings } from '../settings.ts';
import { StartupError } from '../startup-error.ts';
import { KEY_BYTES, printOf } from './secret-key.ts';

/** Under the installation's lock. Refuses a node that could not read what the others encrypt, nor they what it does. */
export async function agreeOnKey(db: Transaction, folder: DataFolder, settings: Settings): Promise<void> {
  const { secretKey: given, replaceSecretKey } = settings.node;
  if (!given && !settings.databaseUrl) return;
  const file = folder.secretKeyFile;
  const kept = readKey(file);
  if (given && kept && !given.equals(kept)) {
    throw new StartupError(
      `BOOTLINE_SECRET_KEY is not the key in ${file}. Unset it to keep that key, or move the file away to use this one.`,
    );
  }
  const key = kept ?? given ?? randomBytes(KEY_BYTES);
  const { secretKeyPrint } = await db.installation.findFirstOrThrow();
  if (secretKeyPrint !== printOf(key)) {
    const other = await db.node.findFirst({ where: { id: { not: folder.nodeId } }, orderBy: { lastSeenAt: 'desc' } });
    if (secretKeyPrint !== null && other && settings.databaseUrl && !replaceSecretKey) {
      throw new StartupError(
        `This node lacks the secret key of "${other.name}", which shares its database. Copy that node's secret.key to ` +
          `${file}, or give both the same BOOTLINE_SECRET_KEY. If the key is lost for good, start once with ` +
          '--replace-secret-key, and enter the stored secrets again.',
      );
    }
    await db.installation.updateMany({ data: { secretKeyPrint: printOf(key) } });
  }
  if (!kept) writeDurably(file, key);
}

function readKey(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return undefined;
    throw new StartupError(`${file} cannot be read (${code}). Let this user read it.`);
  }
}
