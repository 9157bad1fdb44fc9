import type { PrismaClient, Transaction } from '@bootline/database';

/** Runs work in a transaction that is never committed, and gives its result. */
export async function rolledBack<Result>(
  prisma: PrismaClient,
  work: (db: Transaction) => Promise<Result>,
  limits?: { timeout: number },
): Promise<Result> {
  // Throwing is the only way to make Prisma roll back.
  const undo = new Error('Rolled back on purpose.');
  let done: { result: Result } | undefined;
  try {
    return await prisma.$transaction(async (db) => {
      done = { result: await work(db) };
      throw undo;
    }, limits);
  } catch (error) {
    if (error === undo && done) return done.result;
    throw error;
  }
}
