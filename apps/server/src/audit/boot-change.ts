import type { Boot, ChangeEntry } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import type { Grounds } from '@bootline/timeline';
import { isFields } from '../common/fields.ts';
import { toChangeEntry } from './entry-row.ts';
import type { State } from './state.ts';

const ROWS_PER_READ = 50;

type Newest = (
  resource: string,
  resourceId: string,
  fields: string[],
  gave: (entry: ChangeEntry) => boolean,
) => Promise<ChangeEntry | undefined>;

/** The last of the changes that together gave a boot its image. Only entries from before its decision count. */
export async function changeBehind(db: Transaction, boot: Boot, grounds: Grounds): Promise<ChangeEntry | null> {
  const { imageId, machineId } = boot;
  const { rule, decidedAt, bootOnce } = grounds;
  if (!imageId || decidedAt === undefined) return null;
  const newest = newestBefore(db, new Date(decidedAt));
  if (bootOnce && machineId) {
    const fields = ['bootOnce', 'bootOnceArmedAt'];
    return (await newest('machines', machineId, fields, ({ after }) => after?.bootOnce === imageId)) ?? null;
  }
  const changes = [await imageChange(newest, imageId, boot, rule === null)];
  if (rule) {
    const inForce = await ruleChange(newest, rule.id, imageId);
    changes.push(inForce, machineId ? await labelChange(newest, machineId, inForce) : undefined);
  }
  return changes.filter((entry) => entry !== undefined).sort((a, b) => Number(b.id) - Number(a.id))[0] ?? null;
}

function imageChange(newest: Newest, id: string, boot: Boot, open: boolean): ReturnType<Newest> {
  const version = `version ${boot.imageVersion}`;
  const onTrial = (state: State | null): boolean =>
    listAt(state?.[version], 'trial').some((machine) => isFields(machine) && machine.id === boot.machineId);
  const deciding = ['enabled', 'firmware', 'gone', ...(open ? ['access'] : [])];
  return newest('images', id, [...deciding, 'version', version], ({ action, fields, before, after }) => {
    if (action === 'create' || fields.some((field) => deciding.includes(field))) return true;
    return fields.includes('version') ? after?.version === boot.imageVersion : onTrial(after) && !onTrial(before);
  });
}

/** A new name, or another image in its list, gave this boot nothing. */
function ruleChange(newest: Newest, id: string, imageId: string): ReturnType<Newest> {
  const deciding = ['effect', 'match', 'position'];
  const gained = ({ before, after }: ChangeEntry, has: (state: State | null) => boolean): boolean =>
    has(after) && !has(before);
  return newest(
    'entitlements',
    id,
    [...deciding, 'imageIds', 'defaultImageId'],
    (entry) =>
      entry.action === 'create' ||
      entry.fields.some((field) => deciding.includes(field)) ||
      gained(entry, (state) => listAt(state, 'imageIds').includes(imageId)) ||
      gained(entry, (state) => state?.defaultImageId === imageId),
  );
}

async function labelChange(newest: Newest, machineId: string, rule: ChangeEntry | undefined): ReturnType<Newest> {
  const wanted = new Set(listAt(rule?.after?.match, 'labels'));
  if (wanted.size === 0) return undefined;
  const matches = (state: State | null): boolean => listAt(state, 'labels').some((label) => wanted.has(label));
  return newest('machines', machineId, ['labels'], ({ before, after }) => matches(after) && !matches(before));
}

function listAt(state: unknown, field: string): unknown[] {
  const value = isFields(state) ? state[field] : undefined;
  return Array.isArray(value) ? value : [];
}

function newestBefore(db: Transaction, time: Date): Newest {
  return async (resource, resourceId, fields, gave) => {
    const where = {
      resource,
      resourceId,
      at: { lte: time },
      OR: [{ action: 'create' }, { fields: { hasSome: fields } }],
    };
    for (let skip = 0; ; skip += ROWS_PER_READ) {
      const rows = await db.auditEntry.findMany({ where, orderBy: { id: 'desc' }, skip, take: ROWS_PER_READ });
      const entry = rows.map(toChangeEntry).find(gave);
      if (entry || rows.length < ROWS_PER_READ) return entry;
    }
  };
}
