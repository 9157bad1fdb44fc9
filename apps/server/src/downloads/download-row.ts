import type { Download, NewDownload } from '@bootline/contract';
import type { Download as DownloadRow, Prisma, Transaction } from '@bootline/database';
import type { Actor } from '../auth/caller.ts';

export const UNFINISHED: Download['state'][] = ['queued', 'fetching', 'reading'];

/** A download as it is worked on. */
export interface Job extends Omit<Download, 'url' | 'createdAt'> {
  /** Its URL loses its credentials when the job ends. */
  request: NewDownload;
  actor: Actor;
  /** The server that runs it. */
  nodeId: string;
}

export function toJob({ id, state, details }: DownloadRow): Job {
  return { ...(details as unknown as Job), id, state: state as Job['state'] };
}

/** `running` is ahead of the row, since progress is not written down. */
export function toDownload(row: DownloadRow, running?: Job): Download {
  const { id, state, request, bytes, size, fileId, imageId, error } = running ?? toJob(row);
  const url = shownUrl(request.url);
  return { id, url, state, bytes, size, fileId, imageId, error, createdAt: row.createdAt.toISOString() };
}

export function columnsOf({ id, state, ...details }: Omit<Job, 'id'> & { id?: string }): {
  state: string;
  details: Prisma.InputJsonObject;
} {
  const url = UNFINISHED.includes(state) ? details.request.url : shownUrl(details.request.url);
  return { state, details: { ...details, request: { ...details.request, url } } as unknown as Prisma.InputJsonObject };
}

export function ownedBy({ id, nodeId }: Job): Prisma.DownloadWhereInput {
  return { id, details: { path: ['nodeId'], equals: nodeId } };
}

/** False if it has been cancelled, or taken over by another node. */
export async function saveJob(db: Transaction, job: Job): Promise<boolean> {
  return (await db.download.updateMany({ where: ownedBy(job), data: columnsOf(job) })).count > 0;
}

/** A signed link carries its secret in the query, so that goes too. */
function shownUrl(text: string): string {
  const { origin, pathname } = new URL(text);
  return origin + pathname;
}
