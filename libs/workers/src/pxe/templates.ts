import { type ImageContent, variablesFor } from '@bootline/policy';
import type { TemplateKind } from '@bootline/templates';
import type { Client } from '@bootline/timeline';
import type { Place } from '../place.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { pairsOf, queryStringOf } from '../http/query.ts';
import { factsOfClient } from './client-facts.ts';
import { syslogVariables } from '../syslog/advertise.ts';

export interface TemplateSubject {
  client: Client;
  place: Place;
  imageId: string;
  content: ImageContent;
  /** The parameters of the URL that asked, where that is how the machine was chosen. */
  query?: Record<string, string>;
  /** The image's granted folder. */
  folder: string;
}

/** Fills in one of an image's templates for one machine. Rejects with the reason if the template cannot be. */
export async function fillIn(
  context: Pick<WorkerContext, 'config' | 'snapshot' | 'syslog'>,
  kind: TemplateKind,
  source: string,
  { client, place, imageId, content, folder, query = {} }: TemplateSubject,
): Promise<string> {
  // A site that boots only Macs never pays for the template engine.
  const { imageUrls, renderTemplate } = await import('@bootline/templates');
  const { mac, firmware, address, uuid, vendor, model, serial } = client;
  const [machine, rival] = context.snapshot.machinesLike(mac, client);
  const known = rival ? undefined : machine;
  const names = { answers: content.answerFiles.map(({ name }) => name), files: content.files.map(({ path }) => path) };
  return renderTemplate(kind, source, {
    ...{ mac, firmware, address, uuid, vendor, model, serial },
    name: known?.name ?? null,
    labels: known?.labels ?? [],
    vars: variablesFor(imageId, { ...factsOfClient(client), query: pairsOf(query) }, context.snapshot, Date.now()),
    query,
    query_string: queryStringOf(query),
    server: { address: place.tftpAddress, url: place.urls.http },
    ...syslogVariables(context, place),
    ...imageUrls(`${place.urls.http}/${folder}`, names),
  });
}
