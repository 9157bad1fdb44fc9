import { isIPv6 } from 'node:net';
import { FileRefusal, printable } from '@bootline/tftp/internal';
import { type HttpDetails, locateRoute } from '../http/routes.ts';
import { type Place, placeOf, reachedAt } from '../place.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { Endpoint } from '../runtime/endpoints.ts';
import type { Content } from './content.ts';
import { StoreRefusal } from './file-supply.ts';
import { locate } from './locate.ts';
import type { Location, OpenPlain } from './location.ts';
import { TransferRecord } from './transfer-record.ts';

export interface FileRequest {
  protocol: 'tftp' | 'http';
  name: string;
  address: string;
  endpoint: Endpoint;
  http?: HttpDetails;
  /** Hears which boot the request is credited to, whether it is served or refused. */
  onBoot?(bootId: string): void;
}

export interface PublishedFile<Opened = Content> {
  /** The path inside its image or root. */
  name: string;
  content: Opened;
  record: TransferRecord;
}

function placeOfClient(context: WorkerContext, { link, address: local }: Endpoint, address: string): Place {
  return reachedAt(context, placeOf(context, link, isIPv6(address) ? link.addresses[0].address : address), local);
}

/** A port that is open for one network can be reached from another that we only watch. */
export function isWatched(context: WorkerContext, endpoint: Endpoint, address: string): boolean {
  return placeOfClient(context, endpoint, address).network.mode === 'watch';
}

export function isServed(context: WorkerContext, { protocol, endpoint, address }: Omit<FileRequest, 'name'>): boolean {
  const { services, mode } = placeOfClient(context, endpoint, address).network;
  return services[protocol] && mode !== 'watch';
}

/** The one way from a requested name to its bytes, for TFTP and HTTP alike. A refusal is counted and thrown. */
export async function openPublished<Plain extends { size?: number } = never>(
  context: WorkerContext,
  request: FileRequest,
  openPlain?: OpenPlain<Plain>,
): Promise<PublishedFile<Content | Plain>> {
  const { protocol, address, endpoint } = request;
  const place = placeOfClient(context, endpoint, address);
  let location: Location<Content | Plain> | undefined;
  const name = (): string => printable(location?.file ?? request.name);
  const record = (size: number | null, part = location?.part ?? null): TransferRecord =>
    new TransferRecord(context, location?.bootId, { protocol, address, file: name(), part }, size);

  try {
    if (!isServed(context, request))
      throw new FileRefusal('forbidden', `${protocol.toUpperCase()} is off for its network.`);
    const requester = { protocol, address, place, now: Date.now() };
    location = request.http && (await locateRoute(context, { ...request.http, path: request.name }, requester));
    location ??= await locate(context, request.name, requester, openPlain);
    if (location.bootId) request.onBoot?.(location.bootId);
    const content = await location.open();
    return { name: name(), content, record: record(content.size ?? null) };
  } catch (error) {
    if (!(error instanceof FileRefusal)) throw error;
    const { kind, message } = error;
    // An event of its own, since the one for this file's earlier reads says that they succeeded.
    if (kind === 'replaced') record(null, null).end('failed', message);
    else if (error instanceof StoreRefusal) record(null).end('failed', message, true);
    else record(null).end(kind === 'full' ? 'failed' : kind, kind === 'missing' ? undefined : message);
    // A boot's own page shows the optional files that its loader looked for. They are no fault.
    if (kind !== 'missing' || !location?.bootId)
      context.drops.add(`file-${kind}`, `${address} asked for "${name()}": ${message}`);
    throw error;
  }
}
