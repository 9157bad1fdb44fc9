import type { Transaction } from '@bootline/database';
import { z } from 'zod';
import type { Happening } from '../../audit/happening.ts';
import { StartupError } from '../../startup-error.ts';
import { storeLink } from '../links.ts';

const NAMES_LISTED = 20;
const FIRST_NAME = 'admin';

export const RecoveryRequest = z.object({
  username: z.string().optional(),
  /** The link's secret stays with the command. */
  tokenHash: z.string().regex(/^[0-9a-f]{64}$/),
  /** Who ran the command, for the audit log. */
  actor: z.string(),
});
export type RecoveryRequest = z.infer<typeof RecoveryRequest>;

export const Recovery = z.object({
  userId: z.string(),
  username: z.string(),
  created: z.boolean(),
  expiresAt: z.string(),
});
export type Recovery = z.infer<typeof Recovery>;

/** Changes nothing about an existing user: that waits until the link is used. */
export async function storeRecoveryLink(db: Transaction, request: RecoveryRequest): Promise<Recovery> {
  const username = await localNameFor(db, request.username ?? (await soleAdministrator(db)));
  const existing = await db.user.findUnique({ where: { username } });
  const { id: userId } = existing ?? (await db.user.create({ data: { username, role: 'admin' } }));
  const { expiresAt } = await storeLink(db, {
    userId,
    tokenHash: request.tokenHash,
    purpose: 'recovery',
    removesTotp: true,
  });
  return { userId, username, created: !existing, expiresAt };
}

export function happeningOf({ userId, username, created, expiresAt }: Recovery): Happening {
  return { action: 'recover', resource: 'users', resourceId: userId, name: username, details: { created, expiresAt } };
}

async function localAdministrators(db: Transaction): Promise<string[]> {
  const rows = await db.user.findMany({
    where: { role: 'admin', provider: 'local' },
    orderBy: { username: 'asc' },
    take: NAMES_LISTED,
  });
  return rows.map(({ username }) => username);
}

async function soleAdministrator(db: Transaction): Promise<string> {
  const names = await localAdministrators(db);
  if (names.length > 1) throw new StartupError(`Say whom to recover. The administrators are ${names.join(', ')}.`);
  if (names[0]) return names[0];
  // Whoever happens to be called "admin" is not promoted unasked.
  let name = FIRST_NAME;
  for (let number = 2; await db.user.findUnique({ where: { username: name } }); number++)
    name = `${FIRST_NAME}${number}`;
  return name;
}

/** A directory's user gets a local one beside it. A password on their own would outlast their leaving the directory. */
async function localNameFor(db: Transaction, asked: string): Promise<string> {
  let name = asked;
  let user = await db.user.findUnique({ where: { username: name } });
  if (!user) {
    const names = await localAdministrators(db);
    if (names.length > 0)
      throw new StartupError(`There is no user called ${asked}. The administrators are ${names.join(', ')}.`);
  }
  while (user && user.provider !== 'local') {
    name += '-local';
    user = await db.user.findUnique({ where: { username: name } });
  }
  return name;
}
