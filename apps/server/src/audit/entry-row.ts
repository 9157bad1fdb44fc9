import type { AuditEntry, ChangeEntry } from '@bootline/contract';
import type { AuditEntry as AuditRow } from '@bootline/database';

export function toChangeEntry(row: AuditRow): ChangeEntry {
  const { actor, tokenName, action, resource, resourceId, name, fields } = row;
  return {
    // Unlike toISOString, toJSON survives a time that was tampered into nonsense.
    ...{ id: String(row.id), at: row.at.toJSON(), actor, tokenName, action, resource, resourceId, name, fields },
    before: row.before as ChangeEntry['before'],
    after: row.after as ChangeEntry['after'],
    names: row.names as ChangeEntry['names'],
  };
}

export function toEntry(row: AuditRow): AuditEntry {
  const { userId, tokenId, address, hash } = row;
  return { ...toChangeEntry(row), userId, tokenId, address, hash };
}
