import { Prisma, type Transaction } from '@bootline/database';

/**
 * A query's rows, brought over as one text: Prisma's work on each value would cost many times more. Times come as
 * strings. `order` names columns of the query.
 */
export async function jsonRows<Row>(db: Transaction, query: Prisma.Sql, order?: Prisma.Sql): Promise<Row[]> {
  const ordering = order ? Prisma.sql`ORDER BY ${order}` : Prisma.empty;
  const [answer] = await db.$queryRaw<{ rows: string | null }[]>`
    SELECT json_agg(each_row ${ordering})::text AS rows FROM (${query}) AS each_row`;
  return JSON.parse(answer?.rows ?? '[]') as Row[];
}
