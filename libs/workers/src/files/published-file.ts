import type { WorkerContext } from '../runtime/context.ts';
import { openConfined, type OpenFile } from './confined-file.ts';
import { locate, type Location } from './locate.ts';
import { FileRefusal } from './refusal.ts';
import { printable, segmentsOf } from './request-path.ts';
import { TransferRecord } from './transfer-record.ts';

export interface FileRequest {
  protocol: 'tftp' | 'http';
  name: string;
  address: string;
}

export interface PublishedFile extends OpenFile {
  /** The boot whose grant the path began with. */
  grantedTo: string | undefined;
  /** The path inside its image or root. */
  file: string;
  record: TransferRecord;
}

/** The one way from a requested name to an open file, for TFTP and HTTP alike. A refusal is counted and thrown. */
export async function openPublished(context: WorkerContext, request: FileRequest): Promise<PublishedFile> {
  const { protocol, name, address } = request;
  let location: Location | undefined;
  const fileName = (): string => printable(location?.segments.join('/') ?? name);
  const record = (size: number | null): TransferRecord =>
    new TransferRecord(
      context,
      location?.bootId,
      { protocol, address, file: fileName(), part: location?.part ?? null },
      size,
    );

  try {
    const plainRoot = protocol === 'tftp' ? context.config.tftp.root : undefined;
    location = locate(context, segmentsOf(name), address, Date.now(), plainRoot);
    if (location.source instanceof FileRefusal) throw location.source;
    const file = await openConfined(location.source, location.segments);
    return { ...file, grantedTo: location.granted && location.bootId, file: fileName(), record: record(file.size) };
  } catch (error) {
    if (!(error instanceof FileRefusal)) throw error;
    record(null).end(error.kind, error.kind === 'missing' ? undefined : error.message);
    // A boot's own page shows the optional files that its loader looked for. They are no fault.
    if (error.kind !== 'missing' || !location?.bootId) {
      context.drops.add(`file-${error.kind}`, `${address} asked for "${fileName()}": ${error.message}`);
    }
    throw error;
  }
}
