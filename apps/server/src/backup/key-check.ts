import type { DatabaseDump, Row } from '@bootline/database';
import { printOf } from '../secrets/secret-key.ts';
import { BackupError } from './format.ts';

type Dump = Pick<DatabaseDump, 'batchesOf'>;

/**
 * A shared database can be backed up from any data folder, and one with the wrong key would give a backup whose secrets
 * can never be read. A node that is alone is not refused: if its key is gone, there is no better folder to use.
 */
export async function checkKeyFits(dump: Dump, key: Buffer | undefined, nodeId: string): Promise<void> {
  const [[print = null] = []] = await allRows(dump, 'installation', ['secret_key_print']);
  if (print === null || (key && printOf(key) === print)) return;
  const others = (await allRows(dump, 'nodes', ['id', 'name'])).filter(([id]) => id !== nodeId);
  if (others.length === 0) return;
  throw new BackupError(
    "This data folder lacks the secret.key that the database's secrets are encrypted with, so a backup from it would " +
      `lose them. Back up on ${others.map(([, name]) => `"${name}"`).join(' or ')}, or copy that node's secret.key here.`,
  );
}

async function allRows(dump: Dump, name: string, columns: string[]): Promise<Row[]> {
  const all: Row[] = [];
  for await (const rows of dump.batchesOf({ name, columns })) all.push(...rows);
  return all;
}
