import type { TraceStep as ShownStep } from '@bootline/contract';
import { describeStep, isOffered, type TraceStep } from '@bootline/policy';

export function showTrace(trace: TraceStep[], model: string | null | undefined): ShownStep[] {
  return trace.map((step) => ({
    imageId: step.imageId,
    imageName: step.imageName,
    offered: isOffered(step),
    reason: step.reason,
    entitlementId: step.ruleId ?? null,
    message: describeStep(step, model),
  }));
}
