import { causeOfAddress } from './causes/addresses.ts';
import type { Cause } from './causes/cause.ts';
import {
  causeOfFailedScript,
  causeOfFailedSelect,
  causeOfOtherServer,
  causeOfPxeAnswer,
  causeOfRefusal,
} from './causes/refusals.ts';
import type { Assignment, BootEvent } from './events.ts';

export interface Answer {
  assignment: Assignment | null;
  refusal?: Cause;
  toDisk?: true;
  /** When it was first given its image. */
  givenAt?: number;
  /** The machine made a choice, so a later decision is about some other request. */
  final?: true;
}

/** Our latest word to the machine: an image to boot, its disk, a refusal, or nothing yet. */
export function answerTo(events: readonly BootEvent[]): Answer {
  let answer: Answer = { assignment: null };
  let noAddress: Cause | undefined;
  let cannotLoad: Cause | undefined;
  for (const event of events) {
    const { detail } = event;
    if (detail.type === 'pxe-request') cannotLoad = causeOfPxeAnswer(detail.answer);
    if (detail.type === 'address') noAddress = causeOfAddress({ ...event, detail });
    else if (detail.type !== 'decision' || !answer.final) answer = answerIn(event) ?? answer;
  }
  // A change to the rules adds a decision, while the unchanged answer after it is only counted as a repeat.
  if (cannotLoad && !answer.final) answer = { ...answer, refusal: cannotLoad };
  return noAddress ? { ...answer, refusal: answer.refusal ?? noAddress } : answer;
}

function answerIn(event: BootEvent): Answer | undefined {
  const { detail } = event;
  const given = (assignment: Assignment): Answer => ({ assignment, givenAt: event.at, final: true });
  const refused = (refusal: Cause): Answer => ({ assignment: null, refusal, final: true });
  switch (detail.type) {
    case 'decision':
      return { assignment: null, refusal: causeOfRefusal({ ...event, detail }) };
    case 'bsdp-discover':
    case 'bsdp-select':
      return detail.assignment ? given(detail.assignment) : undefined;
    case 'bsdp-failed':
      return refused(causeOfFailedSelect({ ...event, detail }));
    case 'bsdp-other-server':
      return refused(causeOfOtherServer({ ...event, detail }));
    case 'pxe-request': {
      if (detail.answer.kind === 'image') return given(detail.answer.assignment);
      const refusal = causeOfPxeAnswer(detail.answer);
      return refusal && { assignment: null, refusal };
    }
    case 'script': {
      const { result } = detail;
      if (result.kind === 'image') return given(result.assignment);
      if (result.kind === 'failed') return refused(causeOfFailedScript(result.message));
      return result.kind === 'disk' && (result.chosen || result.isDefault)
        ? { assignment: null, toDisk: true, final: true }
        : undefined;
    }
    default:
      return undefined;
  }
}
