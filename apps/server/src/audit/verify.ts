import type { AuditVerdict } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { hashOf } from './chain.ts';
import { toEntry } from './entry-row.ts';

/** Each read is one short query, so other work gets the database in between. */
const ROWS_PER_READ = 500;

type Fault = NonNullable<AuditVerdict['fault']>;

export async function verifyChain(db: Transaction, earlierHead: string | undefined): Promise<AuditVerdict> {
  let [entries, head] = [0, ''];
  let earlierHeadId: string | null = null;
  const broken = (fault: Fault): AuditVerdict => ({ intact: false, entries, head: null, earlierHeadId, fault });

  for (let more = true; more;) {
    // The first read has no lower bound, so that a row slipped in before the first is seen.
    const where = entries === 0 ? {} : { id: { gt: entries } };
    const rows = await db.auditEntry.findMany({ where, orderBy: { id: 'asc' }, take: ROWS_PER_READ });
    for (const row of rows) {
      const { hash, ...entry } = toEntry(row);
      if (row.id > entries + 1) return broken(missing(entries + 1, row.id - 1));
      if (row.id <= entries || hash !== hashOf(head, entry)) return broken(altered(entry.id));
      [entries, head] = [row.id, hash];
      if (hash === earlierHead) earlierHeadId = entry.id;
    }
    more = rows.length === ROWS_PER_READ;
  }
  if (earlierHead && !earlierHeadId) return broken(HEAD_MISSING);
  return { intact: true, entries, head: head || null, earlierHeadId, fault: null };
}

function missing(first: number, last: number): Fault {
  const message = first === last ? `Entry ${first} was removed.` : `Entries ${first} to ${last} were removed.`;
  return { kind: 'missing', entryId: String(first), message };
}

function altered(entryId: string): Fault {
  const message = `Entry ${entryId} does not fit its hash: it was altered or forged, or the one before it was rewritten.`;
  return { kind: 'altered', entryId, message };
}

const HEAD_MISSING: Fault = {
  kind: 'head-missing',
  entryId: null,
  message:
    'No entry has the earlier head. The end of the log was cut off, the log was rewritten or restored from an older backup, or the hash is from another server.',
};
