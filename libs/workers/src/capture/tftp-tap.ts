import type { PacketRoute } from '@bootline/capture';
import type { ControlPacket, ReadRequest } from '@bootline/tftp';
import type { WorkerContext } from '../runtime/context.ts';

/** A request and its repeats, while its file is being opened. */
const MAX_WAITING = 8;

type Entry = [route: PacketRoute, bytes: Buffer, at: number];

/** Credits TFTP's control packets to the boot that their transfer is credited to. */
export class TftpTap {
  /** A request's boot; or its packets, until that is known. */
  private readonly requests = new WeakMap<ReadRequest, string | Entry[]>();

  constructor(
    private readonly context: WorkerContext,
    private readonly listeningPort: number,
  ) {}

  add({ direction, client, local, bytes }: ControlPacket, request: ReadRequest | undefined): void {
    const now = Date.now();
    const route: PacketRoute = { service: 'tftp', direction, client, server: local };
    if (local.port !== this.listeningPort) route.transferPort = true;
    const known = request ? (this.requests.get(request) ?? []) : this.context.claims.at(client.address, now)?.bootId;
    if (typeof known === 'string') {
      if (known) this.context.packets.add(known, route, bytes, now);
    } else if (request && known && known.length < MAX_WAITING) {
      this.requests.set(request, [...known, [route, bytes, now]]);
    }
  }

  credit(request: ReadRequest, bootId: string): void {
    const waiting = this.requests.get(request);
    this.requests.set(request, bootId);
    if (Array.isArray(waiting)) for (const entry of waiting) this.context.packets.add(bootId, ...entry);
  }
}
