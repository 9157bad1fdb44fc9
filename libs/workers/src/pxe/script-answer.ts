// The steps that every answer to a loader shares, whichever URL it asked.
import { decide, type Decision, describeVerdict, type Facts, type StoredImage, type Verdict } from '@bootline/policy';
import { diskScript, type ScriptLoader } from '@bootline/pxe';
import type { ScriptResult } from '@bootline/timeline';
import { givenOf } from '../claim.ts';
import type { Requester } from '../files/location.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { decisionEvent, decisionKey, withBootOnce, withLatest } from '../runtime/decisions.ts';
import { factsOfClient } from './client-facts.ts';
import { assignmentOf } from './handout.ts';
import type { ScriptBoot } from './script-boot.ts';

export type Answer = { result: ScriptResult; text: string };

export function decideForLoader(
  context: WorkerContext,
  { bootId, client }: ScriptBoot,
  more: Partial<Facts>,
  now: number,
): Decision {
  const facts = withLatest(context, { ...factsOfClient(client), ...more }, now, bootId);
  const decision = decide(facts, context.snapshot, now);
  // The loader has said all that it can, so what still waits for a fact is not coming.
  return { ...decision, prospects: [] };
}

/** For a machine that has no image to start, and did not choose so itself. */
export function diskAnswer(loader: ScriptLoader, verdict: Verdict): Answer {
  const result = { kind: 'disk', chosen: false, isDefault: verdict.kind === 'disk' } as const;
  return { result, text: diskScript(loader, describeVerdict(verdict)) };
}

export async function imageAnswer(
  loader: ScriptLoader,
  image: StoredImage,
  decision: Decision,
  write: () => Promise<string>,
): Promise<Answer> {
  try {
    return { text: await write(), result: { kind: 'image', assignment: withBootOnce(assignmentOf(image), decision) } };
  } catch (error) {
    const message = `"${image.name}" could not be prepared for this machine. ${(error as Error).message}`;
    return { result: { kind: 'failed', message }, text: diskScript(loader, message) };
  }
}

export function recordAnswer(
  context: WorkerContext,
  { bootId, client }: ScriptBoot,
  {
    loader,
    decision,
    result,
    outside,
  }: { loader: ScriptLoader; decision: Decision; result: ScriptResult } & Pick<Facts, 'outside'>,
  { address, now }: Requester,
): void {
  const { journal, snapshot } = context;
  journal.noteOnce(bootId, decisionKey(snapshot.revision, outside), now, () => decisionEvent(client, decision));
  journal.note(bootId, `script ${JSON.stringify(result)}`, now, () => ({ type: 'script', client, loader, result }));
  const assignment = result.kind === 'image' ? result.assignment : undefined;
  // No kernel of ours will be fetched to show that this boot has left the firmware.
  const done = assignment ? assignment.parts.length === 0 : result.kind !== 'menu';
  const given = assignment && givenOf(assignment, client, snapshot.revision, true);
  context.claim({ bootId, address, at: now, given, pastFirmware: done || undefined });
}
