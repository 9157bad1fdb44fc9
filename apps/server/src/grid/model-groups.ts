import type { Transaction } from '@bootline/database';
import { type IndexedSnapshot, isGlob, type Rule } from '@bootline/policy';
import type { Traits } from '../explain/machine-facts.ts';

export interface ModelGroup {
  model: string;
  machines: number;
  /** What its machines have booted as, the commonest first. */
  variants: Traits[];
  rules: Rule[];
}

/** Rules ignore case, so spellings that differ only in it share a row. */
export const keyOf = (model: string): string => model.toLowerCase();

export const emptyGroup = (model: string): ModelGroup => ({ model, machines: 0, variants: [], rules: [] });

/** The model whose own rule this is: an allow that names one model and nothing else. */
export function ownerOf({ effect, match: { models = [], ...rest } }: Rule): string | undefined {
  const [model, another] = models;
  const alone = model !== undefined && another === undefined && Object.keys(rest).length === 0;
  return effect === 'allow' && alone && !isGlob(model) ? model : undefined;
}

export async function readModelGroups(db: Transaction, snapshot: IndexedSnapshot): Promise<Map<string, ModelGroup>> {
  const groups = new Map<string, ModelGroup>();
  const groupOf = (model: string): ModelGroup => {
    const group = groups.get(keyOf(model)) ?? emptyGroup(model);
    groups.set(keyOf(model), group);
    return group;
  };
  const counted = await db.machine.groupBy({ by: ['model', 'firmware', 'vendor'], _count: true });
  for (const { model, firmware, vendor, _count } of counted.sort((a, b) => b._count - a._count)) {
    if (!model) continue;
    const group = groupOf(model);
    group.machines += _count;
    if (firmware && !group.variants.some((variant) => variant.firmware === firmware))
      group.variants.push({ firmware, vendor });
  }
  for (const rule of snapshot.rules.all) {
    const model = ownerOf(rule);
    if (model) groupOf(model).rules.push(rule);
  }
  return groups;
}
