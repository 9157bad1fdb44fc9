import { bindUdp } from '@bootline/os';
import { ErrorCode, type ReadRequest, type ReadSource, TftpError, TftpServer } from '@bootline/tftp';
import { TftpTap } from '../capture/tftp-tap.ts';
import { isWatched, openPublished, type PublishedFile } from '../files/published-file.ts';
import { FileRefusal } from '../files/refusal.ts';
import type { TransferRecord } from '../files/transfer-record.ts';
import type { Service, WorkerContext } from '../runtime/context.ts';
import { type Endpoint, fileEndpoints } from '../runtime/endpoints.ts';
import { type CloseListener, Listeners } from '../runtime/listeners.ts';

const SAMPLE_MS = 200;
/** Room for a whole building's requests to arrive in the same instant. */
const LISTENER_BUFFER_BYTES = 4 * 1024 * 1024;

const REFUSALS: Record<FileRefusal['kind'], [code: number, message: string]> = {
  missing: [ErrorCode.FileNotFound, 'File not found'],
  forbidden: [ErrorCode.AccessViolation, 'Access violation'],
  replaced: [ErrorCode.AccessViolation, 'The file was replaced'],
  failed: [ErrorCode.NotDefined, 'The file could not be read'],
};

export function createService(context: WorkerContext): Service {
  return new Listeners(
    context,
    () => fileEndpoints(context, 'tftp'),
    (endpoint) => listen(context, endpoint),
  );
}

async function listen(context: WorkerContext, endpoint: Endpoint): Promise<CloseListener> {
  const { address, port, device } = endpoint;
  const records = new WeakMap<ReadRequest, TransferRecord>();
  const tap = new TftpTap(context, port);
  const server = new TftpServer({
    maxBlockSize: context.config.tftp.maxBlockSize,
    singlePort: context.config.tftp.singlePort,
    async read(request): Promise<ReadSource> {
      const { content, record } = await openRequested(context, endpoint, request, (bootId) =>
        tap.credit(request, bootId),
      );
      records.set(request, record);
      return content;
    },
    onEnd({ request, stats }, outcome, error) {
      const record = records.get(request);
      // Nobody repeats the last ACK. Taking its loss for a failure would leave a boot-once armed, and install twice.
      const unacknowledged = (stats.size ?? Infinity) - stats.bytes;
      if (outcome === 'stalled' && unacknowledged < stats.blockSize * stats.windowSize) {
        record?.progress(stats.bytes + unacknowledged, stats.retransmissions);
        return record?.end('complete');
      }
      record?.progress(stats.bytes, stats.retransmissions);
      const failed = outcome === 'refused' || outcome === 'failed';
      record?.end(failed ? 'failed' : outcome, failed ? error?.message : undefined);
    },
    onPacket: (packet, request) => tap.add(packet, request),
    ignores: (client) => isWatched(context, endpoint, client),
    onDrop: ({ reason, message }) => context.drops.add(reason, message),
  });
  await server.listen({
    address,
    port,
    bind: (address, socketPort) =>
      bindUdp({
        address,
        port: socketPort,
        device,
        receiveBuffer: socketPort === 0 ? undefined : LISTENER_BUFFER_BYTES,
      }),
  });

  const sampler = setInterval(() => {
    for (const { request, stats } of server.transfers)
      records.get(request)?.progress(stats.bytes, stats.retransmissions);
  }, SAMPLE_MS);
  return async (graceMs) => {
    await server.close({ graceMs });
    clearInterval(sampler);
  };
}

async function openRequested(
  context: WorkerContext,
  endpoint: Endpoint,
  { file, rawFile, client }: ReadRequest,
  onBoot: (bootId: string) => void,
): Promise<PublishedFile> {
  // Older firmware reads its boot file's name on into DHCP's End option, so 0xFF comes with it. No UTF-8 name ends so.
  const name = rawFile.at(-1) === 0xff ? rawFile.subarray(0, -1).toString() : file;
  try {
    return await openPublished(context, { protocol: 'tftp', name, address: client.address, endpoint, onBoot });
  } catch (error) {
    throw error instanceof FileRefusal ? new TftpError(...REFUSALS[error.kind]) : error;
  }
}
