import { EDITABLE, type EditablePath, editedBy } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { LOADERS } from '@bootline/pxe';
import type { Request } from 'express';
import { readBrake } from '../brake/brake.service.ts';
import { findRule } from '../entitlements/rule-writes.ts';
import type { Condition } from '../http/conditions.ts';
import { found, Problem } from '../http/problem.ts';
import { findImage, toImage } from '../images/image-row.ts';
import { findVersion } from '../images/versions/version-rows.ts';
import { versionPresenter } from '../images/versions/version-views.ts';
import { readLoaderRows, toLoader } from '../loaders/loader-row.ts';
import { findMachine, toMachine } from '../machines/machine-row.ts';
import { toStoredNetwork } from '../networks/network-row.ts';
import { findWebhook, showWebhook } from '../signals/webhooks/webhook-rows.ts';
import { readStoredSettings } from '../stored-settings/stored-settings.service.ts';
import { readUser } from '../team/user-view.ts';
import { matchesTag } from './entity-tag.ts';

type Reader = (db: Transaction, id: string, number: number) => Promise<object>;

/** Each gives at least the fields of the object's tag, as the API shows them. */
const READERS: Record<EditablePath, Reader> = {
  '/brake': readBrake,
  '/entitlements/:id': findRule,
  '/images/:id': async (db, id) => toImage(await findImage(db, id)),
  '/images/:id/versions/:number': async (db, id, number) => {
    const image = await findImage(db, id);
    return (await versionPresenter(db, image))(await findVersion(db, image, number));
  },
  '/loaders/:id': async (db, id) =>
    toLoader(found(LOADERS.find((slot) => slot.id === id) ?? null, 'loader', id), await readLoaderRows(db)),
  '/machines/:id': async (db, id) => toMachine(await findMachine(db, id)),
  '/networks/:id': async (db, id) =>
    toStoredNetwork(found(await db.network.findUnique({ where: { id } }), 'network', id)),
  '/settings': readStoredSettings,
  '/users/:id': readUser,
  '/webhooks/:id': async (db, id) => showWebhook(db, await findWebhook(db, id)),
};

const failed = (detail: string, message: string): Problem => new Problem(412, detail, [{ field: 'If-Match', message }]);

/** What a request's `If-Match` asks of its change. */
export function ifMatch(routeKey: string, request: Request): Condition[] {
  const header = request.headers['if-match'];
  if (header === undefined || routeKey.startsWith('GET ')) return [];
  const path = editedBy(routeKey);
  if (!path) {
    if (header.trim() === '*') return [];
    throw failed(`${routeKey} has no ETag to compare, so nothing was done. Leave out If-Match.`, 'is not offered here');
  }
  const before: Condition['before'] = async ({ db }) => {
    const { id = '', number } = request.params;
    const current = await READERS[path](db, String(id).trim(), Number(number));
    if (matchesTag(header, EDITABLE[path], current, request.body)) return;
    throw failed(
      'It has been changed since you read it, so nothing was done. Read it again, and send its new ETag.',
      'is not the current ETag',
    );
  };
  return [{ before }];
}
