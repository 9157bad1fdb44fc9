// `bootline backup` never writes to the database, which may be at an older migration. So it leaves a receipt in the
// data folder, and the server makes an audit entry of that: at once, or at its next start.
import { randomUUID } from 'node:crypto';
import { readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { post } from '../common/mailbox.ts';

const Receipt = z.object({ actor: z.string(), madeAt: z.string() });
type Receipt = z.infer<typeof Receipt>;

const folderIn = (dataDir: string): string => join(dataDir, 'backup.receipts');

/** Never rejects: a full disk must not stop a backup. */
export async function leaveReceipt(dataDir: string, actor: string): Promise<void> {
  const receipt: Receipt = { actor, madeAt: new Date().toISOString() };
  await post(join(folderIn(dataDir), `${randomUUID()}.json`), receipt).catch(() => undefined);
}

/** A receipt goes once `take` has resolved. */
export async function takeReceipts(dataDir: string, take: (receipt: Receipt) => Promise<void>): Promise<void> {
  const names = await readdir(folderIn(dataDir)).catch(() => []);
  for (const name of names.filter((each) => each.endsWith('.json'))) {
    const file = join(folderIn(dataDir), name);
    await take(receiptIn(await readFile(file, 'utf8')));
    await rm(file);
  }
}

/** One that a power cut has damaged still shows that a backup was made. */
function receiptIn(text: string): Receipt {
  try {
    return Receipt.parse(JSON.parse(text));
  } catch {
    return { actor: 'bootline backup', madeAt: 'unknown' };
  }
}
