import type { Change } from '../changes/changes.service.ts';

/** Declaring them is what closes their sockets. */
export async function endSessions(change: Change, userId: string, keptId?: string): Promise<void> {
  const ended = await change.db.session.findMany({ where: { userId, id: { not: keptId } }, select: { id: true } });
  const ids = ended.map(({ id }) => id);
  await change.db.session.deleteMany({ where: { id: { in: ids } } });
  change.touch('sessions', ids);
}
