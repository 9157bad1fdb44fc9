import type { Actor } from '../auth/caller.ts';
import type { Change } from '../changes/changes.service.ts';

/** What a request's headers ask of its change. Both steps run in the change's transaction, and may refuse it. */
export interface Condition {
  before?(change: Change): Promise<void>;
  /** `written` names what the work recorded, such as `images/ID`. */
  after?(change: Change, result: unknown, written: string[]): Promise<void>;
}

export type Conditioned<Who extends Actor> = Who & { conditions?: Condition[] };

export async function underConditions<Result>(
  { conditions = [] }: Conditioned<Actor>,
  change: Change,
  work: (change: Change) => Promise<Result>,
): Promise<Result> {
  if (conditions.length === 0) return work(change);
  for (const condition of conditions) await condition.before?.(change);
  const written: string[] = [];
  const record: Change['record'] = (...declared) => {
    const [resource, before, after] = declared;
    const id = (after ?? before)?.id;
    if (id !== undefined) written.push(`${resource}/${id}`);
    change.record(...declared);
  };
  const result = await work({ ...change, record });
  for (const condition of conditions) await condition.after?.(change, result, written);
  return result;
}
