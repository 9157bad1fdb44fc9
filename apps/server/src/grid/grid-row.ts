import type { GridCell, GridRow } from '@bootline/contract';
import {
  describeStep,
  describeVerdict,
  fitsHardware,
  foresee,
  type IndexedSnapshot,
  isOffered,
} from '@bootline/policy';
import { assumptionsFrom, strangerFacts, type Traits } from '../explain/machine-facts.ts';
import { modelNameOf } from '../machines/model-names.ts';
import type { ModelGroup } from './model-groups.ts';

export function toGridRow({ model, machines, variants, rules }: ModelGroup, snapshot: IndexedSnapshot): GridRow {
  const assumed = assumptionsFrom(snapshot);
  const judge = (variant: Traits) => {
    const facts = strangerFacts({ ...variant, model }, assumed);
    return { facts, decision: foresee(facts, snapshot, Date.now()) };
  };
  const usual = judge(variants[0] ?? {});
  const judged = [usual, ...variants.slice(1).map(judge)];

  const cells = snapshot.images.flatMap((image, index): GridCell[] => {
    // One model can boot as BIOS and as UEFI, and an image that suits either can run on it.
    const fitting = judged.find(({ facts }) => fitsHardware(image, facts));
    const step = (fitting ?? usual).decision.trace[index];
    if (!step) return [];
    const offered = isOffered(step);
    const isDefault = usual.decision.defaultImage?.id === image.id;
    const assignedDefault = rules.some(({ defaultImageId }) => defaultImageId === image.id);
    const sentences = [describeStep(step, model)];
    if (offered && (isDefault || assignedDefault)) sentences.push(describeVerdict(usual.decision.verdict));
    return [
      {
        imageId: image.id,
        fits: fitting !== undefined,
        offered,
        isDefault,
        assigned: rules.some(({ imageIds }) => imageIds.includes(image.id)),
        assignedDefault,
        message: sentences.join(' '),
      },
    ];
  });
  return { model, modelName: modelNameOf(model) ?? null, machines, cells };
}
