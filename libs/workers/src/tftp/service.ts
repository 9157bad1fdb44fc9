import { bindUdp, hasFastPaths, PeerSocket } from '@bootline/os';
import {
  type LinkOptions,
  PacketCache,
  type ReadContent,
  type ReadRequest,
  SilentRefusal,
  TftpServer,
} from '@bootline/tftp';
import { FileRefusal, printable, requestedName, tftpErrorOf, unchanging } from '@bootline/tftp/internal';
import { TftpTap } from '../capture/tftp-tap.ts';
import { isWatched, openPublished } from '../files/published-file.ts';
import type { TransferRecord } from '../files/transfer-record.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { type Endpoint, fileEndpoints } from '../runtime/endpoints.ts';
import { type CloseListener, Listeners } from '../runtime/listeners.ts';
import type { Service } from '../runtime/service.ts';
import { PlainRoot } from './plain-root.ts';

const SAMPLE_MS = 200;
/** Room for a whole building's requests to arrive in the same instant. */
const LISTENER_BUFFER_BYTES = 4 * 1024 * 1024;

export function createService(context: WorkerContext): Service {
  const plain = new PlainRoot(context);
  const cache = new PacketCache();
  return new Listeners(
    context,
    () => fileEndpoints(context, 'tftp'),
    (endpoint) => listen(context, endpoint, plain, cache),
  );
}

async function listen(
  context: WorkerContext,
  endpoint: Endpoint,
  plain: PlainRoot,
  cache: PacketCache,
): Promise<CloseListener> {
  const { address, port, device } = endpoint;
  const records = new WeakMap<ReadRequest, TransferRecord>();
  const tap = new TftpTap(context, port);
  const openLink = (ends: LinkOptions): PeerSocket => new PeerSocket({ ...ends, local: { ...ends.local, device } });
  const server = new TftpServer({
    ...context.config.tftp.server,
    cache,
    openLink: !context.config.tftp.plainSockets && hasFastPaths() ? openLink : undefined,
    async read(request): Promise<ReadContent> {
      const asked = {
        protocol: 'tftp',
        name: requestedName(request),
        address: request.client.address,
        endpoint,
      } as const;
      const onBoot = (bootId: string): void => tap.credit(request, bootId);
      try {
        const { content, record } = await openPublished(context, { ...asked, onBoot }, plain.opener(request));
        records.set(request, record);
        return 'modifiedMs' in content ? unchanging(content) : content;
      } catch (error) {
        if (!(error instanceof FileRefusal)) throw error;
        if (error.kind === 'missing' && context.config.tftp.folder?.silentMissing) throw new SilentRefusal();
        throw tftpErrorOf(error);
      }
    },
    write: context.config.tftp.folder?.write && ((request) => plain.write(request, endpoint)),
    onEnd({ request, stats }, outcome, error) {
      if (stats.direction === 'write' && outcome !== 'complete') {
        const why = (error?.cause instanceof FileRefusal ? error.cause : error)?.message ?? outcome;
        return context.drops.add(
          'upload-failed',
          `${request.client.address} sent "${printable(request.file)}": ${why}`,
        );
      }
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
    rankOf(client) {
      const claim = context.claims.at(client, Date.now());
      return claim ? 1 + Number(context.claims.known.has(claim.client?.mac)) : 0;
    },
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
        receiveBuffer: socketPort === port ? LISTENER_BUFFER_BYTES : undefined,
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
