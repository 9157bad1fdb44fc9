import { isDeepStrictEqual } from 'node:util';
import type { AuditEntry } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { lockInstallation } from '../changes/installation-lock.ts';
import { batchesOf, mapInTurns } from '../common/in-turns.ts';
import { storableText } from '../common/storable.ts';
import { hashOf } from './chain.ts';
import type { Author, Draft } from './happening.ts';
import { idsIn, nameIn, readNames } from './names.ts';
import { redact, redactText } from './redact.ts';
import { type State, toState } from './state.ts';

const ENTRIES_PER_STATEMENT = 1000;

type Content = Pick<AuditEntry, 'action' | 'resource' | 'resourceId' | 'name' | 'fields' | 'before' | 'after'>;

/** The only writer of the audit log. Inside the server, go through `ChangesService`. */
export async function appendEntries(db: Transaction, author: Author, drafts: Draft[]): Promise<void> {
  if (drafts.length === 0) return;
  const contents = await withNames(db, await mapInTurns(drafts, toContent));
  // The lock puts all writers, on any node, in one order, and so lets each see the true head.
  await lockInstallation(db);
  const head = await db.auditEntry.findFirst({ orderBy: { id: 'desc' }, select: { id: true, hash: true } });
  const shared = {
    at: new Date().toISOString(),
    actor: storableText(author.name),
    userId: author.userId ?? null,
    tokenId: author.token?.id ?? null,
    tokenName: author.token?.name ?? null,
    address: author.address ? storableText(author.address) : null,
  };
  let { id, hash } = head ?? { id: 0, hash: '' };
  for (const batch of batchesOf(contents, ENTRIES_PER_STATEMENT)) {
    const entries = await mapInTurns(batch, (content) => {
      const entry = { id: String(++id), ...shared, ...content };
      hash = hashOf(hash, entry);
      return { ...entry, hash };
    });
    await insert(db, entries);
  }
}

function toContent({ action, resource, resourceId, name, ...draft }: Draft): Content {
  const [was, is] = [toState(draft.before), toState(draft.after ?? draft.details)];
  const { before, after } = redact(was, is);
  return {
    ...{ action, resource, before, after },
    resourceId: resourceId ? storableText(resourceId) : null,
    name: name ? storableText(redactText(name)) : (nameIn(draft.details ? null : (after ?? before)) ?? null),
    fields: was && is ? changedFields(was, is) : [],
  };
}

function changedFields(before: State, after: State): string[] {
  return Object.keys({ ...before, ...after }).filter((field) => !isDeepStrictEqual(before[field], after[field]));
}

/** Names are kept with the entry, since their objects may be renamed or gone by the time that it is read. */
async function withNames(db: Transaction, contents: Content[]): Promise<(Content & Pick<AuditEntry, 'names'>)[]> {
  const mentioned = await mapInTurns(contents, ({ before, after }) => idsIn([before, after]));
  const unnamed = contents.flatMap(({ name, resourceId }) => (name === null && resourceId ? [resourceId] : []));
  const known = await readNames(db, [...new Set([...mentioned.flat(), ...unnamed])]);
  // What this very change removed is in no table now.
  for (const { resourceId, name } of contents) if (resourceId && name) known.set(resourceId, name);
  const named = (id: string): [string, string][] => {
    const name = known.get(id);
    return name === undefined ? [] : [[id, redactText(name)]];
  };
  return contents.map((content, index) => ({
    ...content,
    name: content.name ?? named(content.resourceId ?? '')[0]?.[1] ?? null,
    names: Object.fromEntries(mentioned[index]?.flatMap(named) ?? []),
  }));
}

async function insert(db: Transaction, entries: AuditEntry[]): Promise<void> {
  await db.$executeRaw`
    INSERT INTO audit_entries (
      id, at, actor, user_id, token_id, token_name, address,
      action, resource, resource_id, name, fields, before, after, names, hash)
    SELECT * FROM jsonb_to_recordset(${JSON.stringify(entries)}::text::jsonb) AS entry(
      id int, at timestamptz, actor text, "userId" text, "tokenId" text, "tokenName" text, address text,
      action text, resource text, "resourceId" text, name text, fields text[],
      before jsonb, after jsonb, names jsonb, hash text)`;
}
