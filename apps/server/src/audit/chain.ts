import { hash } from 'node:crypto';
import type { AuditEntry } from '@bootline/contract';

/** RFC 8785. The database reorders keys and respells numbers, so the hash cannot be of the text that it holds. */
function canonical(value: unknown): string {
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonical).join(',')}]`;
  const members = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${canonical(member)}`).join(',')}}`;
}

/** Stored hashes depend on this for ever. `previous` is empty for the first entry. */
export function hashOf(previous: string, entry: Omit<AuditEntry, 'hash'>): string {
  return hash('sha256', previous + canonical(entry));
}
