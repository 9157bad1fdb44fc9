import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Lease } from '@bootline/dhcp';
import { SpoolReader } from '../spool/spool-reader.ts';

const DRAIN_EVERY_MS = 1000;

/**
 * Apart from the lease log, which a new worker replays as fact. Were a renewal taken for what the database holds, each
 * restart in an outage would add another grace time to it.
 */
export const renewalLogDir = (spoolDir: string): string => join(spoolDir, 'renewals');

export interface RenewalDrainOptions {
  spoolDir: string;
  isLive(stream: string): boolean;
  /** Each call names an address at most once. */
  save(renewals: Lease[]): Promise<void>;
  onFault(error: Error): void;
}

/** Carries to the database the leases that were renewed while it was away. */
export class RenewalDrain {
  private readonly log: SpoolReader<Lease>;
  private timer: NodeJS.Timeout | undefined;
  private pass: Promise<void> | undefined;
  private failing = false;
  paused = false;

  constructor(private readonly options: RenewalDrainOptions) {
    this.log = new SpoolReader(renewalLogDir(options.spoolDir), options.isLive);
  }

  async start(): Promise<void> {
    await mkdir(renewalLogDir(this.options.spoolDir), { recursive: true, mode: 0o700 });
    this.timer = setInterval(() => void this.drain(), DRAIN_EVERY_MS).unref();
  }

  /** What is left is stored after the next start. */
  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    await this.pass;
  }

  private drain(): Promise<void> {
    return (this.pass ??= this.readLog()
      .then(() => void (this.failing = false))
      .catch((error: Error) => {
        if (!this.failing) this.options.onFault(error);
        this.failing = true;
      })
      .finally(() => (this.pass = undefined)));
  }

  private async readLog(): Promise<void> {
    while (this.timer && !this.paused) {
      const batch = await this.log.next();
      if (!batch) return;
      const inOrder = batch.events.sort((a, b) => a.updatedAt - b.updatedAt);
      const newest = new Map(inOrder.map((lease) => [lease.address, lease]));
      if (newest.size > 0) await this.options.save([...newest.values()]);
      await batch.commit();
      if (!batch.more) return;
    }
  }
}
