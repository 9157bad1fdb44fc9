import type { Transaction } from '@bootline/database';
import { isFields } from '../common/fields.ts';
import type { State } from './state.ts';

const HOLDS_IDS = /Ids?$|^(?:bootOnce|kernel|initrds|file|networks|mergedFrom)$/;

/** The ids of other objects that a state mentions. */
export function idsIn(value: unknown, field = ''): string[] {
  if (typeof value === 'string') return HOLDS_IDS.test(field) ? [value] : [];
  if (Array.isArray(value)) return value.flatMap((item) => idsIn(item, field));
  return isFields(value) ? Object.entries(value).flatMap(([key, item]) => idsIn(item, key)) : [];
}

/** What an object is called, if its state says. */
export function nameIn(state: State | null): string | undefined {
  const { name, username, macs, address, url } = state ?? {};
  const mac: unknown = Array.isArray(macs) ? macs[0] : undefined;
  return [name, username, mac, address, url].find((text) => typeof text === 'string');
}

export async function readNames(db: Transaction, ids: string[]): Promise<Map<string, string>> {
  if (ids.length === 0) return new Map();
  const rows = await db.$queryRaw<{ id: string; name: string | null }[]>`
    WITH wanted AS (SELECT unnest(${ids}::text[]) AS id)
    SELECT id, name FROM images JOIN wanted USING (id)
    UNION ALL SELECT id, name FROM networks JOIN wanted USING (id)
    UNION ALL SELECT id, name FROM files JOIN wanted USING (id)
    UNION ALL SELECT id, name FROM webhooks JOIN wanted USING (id)
    UNION ALL SELECT id, name FROM entitlements JOIN wanted USING (id)
    UNION ALL SELECT id, username FROM users JOIN wanted USING (id)
    UNION ALL SELECT id, coalesce(name, (SELECT min(mac) FROM machine_macs WHERE machine_id = machines.id))
      FROM machines JOIN wanted USING (id)`;
  return new Map(rows.flatMap(({ id, name }) => (name === null ? [] : [[id, name]])));
}
