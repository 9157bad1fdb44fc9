import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { SpooledPacket } from '@bootline/capture';
import { SpoolReader } from '../spool/spool-reader.ts';

const DRAIN_EVERY_MS = 1000;
const MAX_SKIPPED_PASSES = 10;

/** A folder of their own, so that packets can neither delay events nor take their room. */
export const packetSpoolDir = (spoolDir: string): string => join(spoolDir, 'packets');

/** Reports its own faults. If it rejects, the same packets come again. */
export type PacketStore = (packets: SpooledPacket[]) => Promise<void>;

/** The control side of the capture: it carries spooled packets to their store, or discards them if there is none. */
export class PacketDrain {
  private readonly directory: string;
  private readonly reader: SpoolReader<SpooledPacket>;
  private timer: NodeJS.Timeout | undefined;
  private eventsWaiting = false;
  private skipped = 0;
  private pass: Promise<void> | undefined;

  constructor(
    spoolDir: string,
    isLive: (stream: string) => boolean,
    private readonly store: PacketStore | undefined,
  ) {
    this.directory = packetSpoolDir(spoolDir);
    this.reader = new SpoolReader(this.directory, isLive);
  }

  async prepare(): Promise<void> {
    await mkdir(this.directory, { recursive: true, mode: 0o700 });
  }

  start(): void {
    this.timer = setInterval(() => this.tick(), DRAIN_EVERY_MS).unref();
  }

  /** Events are coming in, and somebody may be watching for them. Packets can wait for a lull. */
  giveWay(): void {
    this.eventsWaiting = true;
  }

  /** What is left in the spool is stored after the next start. */
  stop(): void {
    clearInterval(this.timer);
  }

  /** One batch: a backlog is worked off slowly, and leaves the database to the events. Never rejects. */
  drain(): Promise<void> {
    return (this.pass ??= this.storeBatch()
      .catch(() => undefined)
      .finally(() => (this.pass = undefined)));
  }

  private tick(): void {
    const skip = this.eventsWaiting && this.skipped < MAX_SKIPPED_PASSES;
    this.eventsWaiting = false;
    this.skipped = skip ? this.skipped + 1 : 0;
    if (!skip) void this.drain();
  }

  private async storeBatch(): Promise<void> {
    const batch = await this.reader.next();
    if (batch?.events.length) await this.store?.(batch.events);
    await batch?.commit();
  }
}
