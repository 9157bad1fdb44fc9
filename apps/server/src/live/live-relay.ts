import { notificationPool } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Server } from 'socket.io';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { logFault } from '../common/log.ts';
import { Serial } from '../common/serial.ts';
import { NodeBus } from '../nodes/node-bus.ts';
import { Settings } from '../settings.ts';
import type { LiveEvent } from './audience.ts';

const GATHER_MS = 10;
/** A message over 8000 bytes goes through a table, and a later one could overtake it. */
const BATCH_BYTES = 7000;
const MAX_UNSENT_BATCHES = 2000;

/** `review` asks a node to check who its sockets belong to. */
export type Relayed = LiveEvent | ['review'];

/**
 * Passes events between nodes through socket.io's PostgreSQL adapter. They go from server to server, not straight to
 * rooms: each node then sends them behind its own check of revocations, and to its own clients without the database.
 */
@Injectable()
export class LiveRelay {
  private readonly reading = new Serial();
  private attached: ({ server: Server } & ReturnType<typeof notificationPool>) | undefined;
  private unsent: Relayed[] = [];
  private unsentBytes = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly snapshot: SnapshotService,
    private readonly bus: NodeBus,
  ) {}

  /** Before any client connects: a socket keeps the adapter that it began with. */
  async attach(server: Server, hear: (event: Relayed) => void): Promise<void> {
    const { databaseUrl, node } = this.settings;
    if (!databaseUrl) return;
    const { createAdapter } = await import('@socket.io/postgres-adapter');
    this.attached = { server, ...notificationPool(databaseUrl) };
    server.adapter(createAdapter(this.attached.pool, { tableName: 'public.socket_io_attachments' }));
    if (node.workersOnly) return;
    server.on('relayed', (revision: number, events: Relayed[]) => {
      this.reading
        .run(() => this.bus.reach(revision).then(() => events.forEach(hear)))
        .catch((error: unknown) => logFault("Passing on another node's events", error));
    });
  }

  pass(event: Relayed): void {
    if (!this.attached || !this.bus.active) return;
    const bytes = Buffer.byteLength(JSON.stringify(event)) + 1;
    if (this.unsentBytes + bytes > BATCH_BYTES) this.flush();
    this.unsent.push(event);
    this.unsentBytes += bytes;
    this.timer ??= setTimeout(() => this.flush(), GATHER_MS).unref();
  }

  async close(): Promise<void> {
    const { attached } = this;
    this.attached = undefined;
    await attached?.server.sockets.adapter.close();
    attached?.close();
  }

  private flush(): void {
    const { attached, unsent } = this;
    clearTimeout(this.timer);
    [this.unsent, this.unsentBytes, this.timer] = [[], 0, undefined];
    if (!attached || unsent.length === 0 || attached.pool.waitingCount >= MAX_UNSENT_BATCHES) return;
    attached.server.serverSideEmit('relayed', this.snapshot.current.revision, unsent);
  }
}
