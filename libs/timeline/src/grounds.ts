import type { TraceStep } from '@bootline/policy';
import { answerTo } from './answer.ts';
import { type BootEvent, eventsOfType, inOrder } from './events.ts';

export interface Grounds {
  trace: TraceStep[];
  /** Null when no rule was needed: the image was open, or a boot-once. */
  rule: { id: string; name: string } | null;
  /** Absent if there was no decision. */
  decidedAt?: number;
  bootOnce?: boolean;
}

/** Why a boot got its image, as things stood when it did. A later decision answered a repeat under newer rules. */
export function groundsOf(events: readonly BootEvent[]): Grounds {
  const { assignment, givenAt = Infinity } = answerTo(inOrder(events, 'lastAt'));
  const decisions = eventsOfType(inOrder(events), 'decision');
  const decision = decisions.findLast(({ at }) => at <= givenAt) ?? decisions[0];
  if (!decision) return { trace: [], rule: null };
  const { trace, verdict } = decision.detail;
  const byDefault =
    verdict.kind === 'default' && verdict.basis === 'rule' && verdict.imageName === assignment?.imageName;
  const { ruleId, ruleName } =
    (byDefault ? verdict : trace.find(({ imageId }) => imageId === assignment?.imageId)) ?? {};
  return {
    trace,
    rule: ruleId !== undefined && ruleName !== undefined ? { id: ruleId, name: ruleName } : null,
    decidedAt: decision.at,
    bootOnce:
      verdict.kind === 'default' && verdict.basis === 'boot-once' && verdict.imageName === assignment?.imageName,
  };
}
