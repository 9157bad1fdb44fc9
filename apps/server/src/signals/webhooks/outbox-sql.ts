import type { PrismaClient, WebhookDelivery } from '@bootline/database';

const MAX_PENDING = 10_000;
const MAX_KEPT = 1000;

export type Taken = Pick<WebhookDelivery, 'id' | 'body' | 'attempts'>;

/** Takes deliveries that are due. If this node dies with them, they fall due again at `until`. */
export function takeDue(prisma: PrismaClient, webhookId: string, most: number, until: Date): Promise<Taken[]> {
  return prisma.$queryRaw<Taken[]>`
    WITH due AS (
      SELECT id FROM webhook_deliveries WHERE webhook_id = ${webhookId} AND next_attempt_at <= ${new Date()}
      ORDER BY next_attempt_at, id LIMIT ${most} FOR UPDATE SKIP LOCKED
    )
    UPDATE webhook_deliveries AS taken SET next_attempt_at = ${until} FROM due WHERE taken.id = due.id
    RETURNING taken.id, body, attempts`;
}

/** Gives up the oldest of too many pending deliveries, and forgets the oldest of those that are over. */
export async function trim(prisma: PrismaClient, webhookId: string): Promise<void> {
  const error = `It was given up, because ${MAX_PENDING} newer deliveries were waiting.`;
  await prisma.$executeRaw`
    UPDATE webhook_deliveries SET state = 'failed', next_attempt_at = NULL, error = ${error} WHERE id IN (
      SELECT id FROM webhook_deliveries WHERE webhook_id = ${webhookId} AND state = 'pending'
      ORDER BY id DESC OFFSET ${MAX_PENDING})`;
  await prisma.$executeRaw`
    DELETE FROM webhook_deliveries WHERE id IN (
      SELECT id FROM webhook_deliveries WHERE webhook_id = ${webhookId} AND state <> 'pending'
      ORDER BY id DESC OFFSET ${MAX_KEPT})`;
}
