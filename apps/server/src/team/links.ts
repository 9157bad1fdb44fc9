import { LINK_PAGE, type LinkPurpose, type OneTimeLink } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { HOUR_MS } from '../common/time.ts';

const LIFETIMES_MS: Record<LinkPurpose, number> = {
  invitation: 7 * 24 * HOUR_MS,
  reset: 24 * HOUR_MS,
  recovery: HOUR_MS,
};

interface NewLink {
  userId: string;
  tokenHash: string;
  purpose: LinkPurpose;
  removesTotp?: boolean;
}

/** Replaces the user's earlier link. */
export async function storeLink(db: Transaction, link: NewLink): Promise<Omit<OneTimeLink, 'url'>> {
  const data = { removesTotp: false, ...link, expiresAt: new Date(Date.now() + LIFETIMES_MS[link.purpose]) };
  await db.userLink.upsert({ where: { userId: link.userId }, create: data, update: data });
  return { purpose: link.purpose, expiresAt: data.expiresAt.toISOString() };
}

/** After the `#`, the token stays out of proxies' logs. */
export const linkUrl = (origin: string, token: string): string => `${origin}${LINK_PAGE}#token=${token}`;
