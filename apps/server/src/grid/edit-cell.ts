import type { GridEdit } from '@bootline/contract';
import { type IndexedSnapshot, isGlob } from '@bootline/policy';
import type { Change } from '../changes/changes.service.ts';
import { createRule, removeRule, updateRule } from '../entitlements/rule-writes.ts';
import { invalidField } from '../http/problem.ts';
import { keyOf, ownerOf } from './model-groups.ts';

const MAX_NAME_LENGTH = 200;

/** A model can have several rules of its own, if some were written by hand. The first takes the edit; the rest give way. */
export async function editCell(
  change: Change,
  snapshot: IndexedSnapshot,
  { model, imageId, state }: GridEdit,
): Promise<void> {
  if (isGlob(model)) throw invalidField('model', 'must be one model; for a pattern with * or ?, add a rule');
  if ((await change.db.image.count({ where: { id: imageId } })) === 0)
    throw invalidField('imageId', `there is no image with the id "${imageId}"`);

  const rules = snapshot.rules.all.filter((rule) => keyOf(ownerOf(rule) ?? '') === keyOf(model));
  if (rules.length === 0 && state !== 'none') {
    await createRule(change, {
      name: [...model].slice(0, MAX_NAME_LENGTH).join(''),
      effect: 'allow',
      match: { models: [model] },
      imageIds: [imageId],
      defaultImageId: state === 'default' ? imageId : null,
    });
  }
  for (const [index, rule] of rules.entries()) {
    const takesEdit = index === 0 && state !== 'none';
    if (!takesEdit && !rule.imageIds.includes(imageId) && rule.defaultImageId !== imageId) continue;
    const imageIds = rule.imageIds.filter((id) => id !== imageId).concat(takesEdit ? [imageId] : []);
    const otherDefault = rule.defaultImageId === imageId ? null : rule.defaultImageId;
    const defaultImageId = takesEdit && state === 'default' ? imageId : otherDefault;
    if (imageIds.length === 0 && defaultImageId === null) await removeRule(change, rule.id);
    else await updateRule(change, rule.id, { imageIds, defaultImageId });
  }
}
