import { decide, describeVerdict, type Facts, type StoredImage, variablesFor } from '@bootline/policy';
import { FileRefusal } from '@bootline/tftp/internal';
import type { Requester } from '../files/location.ts';
import { queryStringOf } from '../http/query.ts';
import { factsOfClient } from '../pxe/client-facts.ts';
import { folderOf } from '../pxe/handout.ts';
import { fillIn } from '../pxe/templates.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { type Asker, claimedFacts } from './asker.ts';
import { asEnvironmentFile, asPlainWords } from './labels.ts';

/** `/metadata`, or the answer file that is named like the route. */
export async function configFor(
  context: WorkerContext,
  name: string,
  asker: Asker,
  { address, place, now }: Requester,
): Promise<string> {
  const { bootId, query } = asker;
  const facts = { ...factsOfClient(asker.client), ...claimedFacts(asker), running: true };
  const image = imageFor(context, bootId, facts, now);
  if (name === 'metadata') {
    const request = { query: asPlainWords(query), raw_query: queryStringOf(query) };
    return asEnvironmentFile({ ...variablesFor(image.id, facts, context.snapshot, now), request });
  }

  const { content } = image;
  const answer = content.answerFiles.find((file) => file.name === name);
  if (!answer) throw new FileRefusal('failed', `"${image.name}" has no answer file named ${name}.`, 404);
  const folder = folderOf(context.grants.issue(bootId, image, address), image);
  const client = { ...asker.client, firmware: facts.firmware };
  return fillIn(context, 'answer', answer.template, { client, place, imageId: image.id, content, folder, query }).catch(
    (error: Error) => {
      throw new FileRefusal('failed', `its template could not be filled in. ${error.message}`, 404);
    },
  );
}

function imageFor({ snapshot, claims }: WorkerContext, bootId: string, facts: Facts, now: number): StoredImage {
  let decision = decide(facts, snapshot, now);
  const { verdict } = decision;
  const { imageId, armedAt } = claims.of(bootId)?.given ?? {};
  // A system that a boot-once started gets that image's files, unless it asks for a later stage, as with os=installed.
  const isStage = (): boolean =>
    'ruleId' in verdict && snapshot.rules.all.some(({ id, match }) => id === verdict.ruleId && match.query);
  if (imageId && armedAt !== undefined && !isStage())
    decision = decide({ ...facts, retrying: { imageId, armedAt } }, snapshot, now);
  const image = decision.defaultImage;
  if (!image || image.kind === 'nbi') throw new FileRefusal('missing', describeVerdict(decision.verdict));
  return image;
}
