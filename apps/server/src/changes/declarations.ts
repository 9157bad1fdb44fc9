import { isDeepStrictEqual } from 'node:util';
import { Prisma, type Transaction } from '@bootline/database';
import type { Draft } from '../audit/happening.ts';
import type { Change } from './changes.service.ts';
import type { Resource, Touched } from './resources.ts';

/** The API edits none of these, so they have no row version. */
const NEVER_EDITED: Resource[] = [
  'files',
  'downloads',
  'leases',
  'shared-adapters',
  'sources',
  'tokens',
  'sessions',
  'nodes',
];

/** What the work of one change says that it wrote. */
export class Declarations {
  readonly entries: Draft[] = [];
  readonly touched: Touched = new Map();
  /** Rows that are new, or whose writer has raised their version. */
  readonly versioned = new Set<string>();

  changeIn(db: Transaction): Change {
    return { db, record: this.record, touch: this.touch, note: this.note };
  }

  private readonly touch: Change['touch'] = (resource, ids, how) => {
    if (how?.versioned) for (const id of ids) this.versioned.add(id);
    if (ids.length === 0) return;
    const touched = this.touched.get(resource) ?? new Set<string>();
    for (const id of ids) touched.add(id);
    this.touched.set(resource, touched);
  };

  private readonly note: Change['note'] = (happening) => void this.entries.push(happening);

  private readonly record: Change['record'] = (resource, before, after) => {
    const id = (after ?? before)?.id;
    if (id === undefined || isDeepStrictEqual(before, after)) return;
    this.touch(resource, [id]);
    if (!before) this.versioned.add(id);
    const action = before ? (after ? 'update' : 'delete') : 'create';
    this.entries.push({ action, resource, resourceId: id, before, after });
  };
}

export async function raiseRowVersions(db: Transaction, { touched, versioned }: Declarations): Promise<void> {
  for (const [table, ids] of touched) {
    const updated = [...ids].filter((id) => !versioned.has(id));
    if (updated.length === 0 || NEVER_EDITED.includes(table)) continue;
    await db.$executeRaw`UPDATE ${Prisma.raw(table)} SET row_version = row_version + 1 WHERE id = ANY(${updated})`;
  }
}
