import type { Entitlement, TimeWindow } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { isTimeZone } from '@bootline/policy';
import { type FieldError, invalidFields } from '../http/problem.ts';

type Checked = Pick<Entitlement, 'effect' | 'match' | 'imageIds' | 'defaultImageId'>;
type Reference = { id: string; field: string };

export async function checkRule(db: Transaction, { effect, match, imageIds, defaultImageId }: Checked): Promise<void> {
  const images = references('imageIds', imageIds);
  if (defaultImageId) images.push({ id: defaultImageId, field: 'defaultImageId' });
  const networks = references('match.networks', match.networks ?? []);
  const errors = [
    ...missing('image', images, await db.image.findMany(idsAmong(images))),
    ...missing('network', networks, await db.network.findMany(idsAmong(networks))),
    ...ruleFaults({ effect, match, defaultImageId }),
  ];
  if (errors.length > 0) throw invalidFields(errors);
}

/** What is wrong with a rule by itself. */
export function ruleFaults({ effect, match, defaultImageId }: Omit<Checked, 'imageIds'>): FieldError[] {
  const errors = match.window ? windowErrors(match.window) : [];
  if (effect === 'deny' && defaultImageId)
    errors.push({ field: 'defaultImageId', message: 'must be null on a deny rule' });
  return errors;
}

function references(list: string, ids: string[]): Reference[] {
  return ids.map((id, index) => ({ id, field: `${list}.${index}` }));
}

function idsAmong(named: Reference[]): { where: { id: { in: string[] } }; select: { id: true } } {
  return { where: { id: { in: named.map(({ id }) => id) } }, select: { id: true } };
}

function missing(what: string, named: Reference[], rows: { id: string }[]): FieldError[] {
  const present = new Set(rows.map(({ id }) => id));
  return named
    .filter(({ id }) => !present.has(id))
    .map(({ id, field }) => ({ field, message: `there is no ${what} with the id "${id}"` }));
}

function windowErrors({ from, until, weekly }: TimeWindow): FieldError[] {
  const errors: FieldError[] = [];
  if (!from && !until && !weekly)
    errors.push({
      field: 'match.window',
      message: 'must hold from, until or weekly; leave it out to match at any time',
    });
  if (from && until && Date.parse(until) <= Date.parse(from))
    errors.push({ field: 'match.window.until', message: 'must be after from' });
  if (weekly && !isTimeZone(weekly.timeZone)) {
    const message = `"${weekly.timeZone}" is not a time zone; name one such as Europe/Berlin or UTC`;
    errors.push({ field: 'match.window.weekly.timeZone', message });
  }
  return errors;
}
