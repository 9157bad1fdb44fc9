import { type BootEvent, describeEvent } from '@bootline/timeline';
import type { DataPlane } from '@bootline/workers';
import { LRUCache } from 'lru-cache';
import { printLines } from '../output.ts';

const MAX_REMEMBERED = 20_000;

/** Prints each step of each boot once, in place of a history. */
export class Narrator {
  private readonly macs = new LRUCache<string, string>({ max: MAX_REMEMBERED });
  private readonly told = new LRUCache<string, string>({ max: MAX_REMEMBERED });
  private reading: Promise<void> = Promise.resolve();

  constructor(private readonly plane: DataPlane) {
    plane.on('spooled', () => void this.catchUp());
    plane.on('status', () => this.tellRefusals());
    plane.on('crash', (reason) => printLines(`${reason} Starting it again.`));
  }

  catchUp(): Promise<void> {
    return (this.reading = this.reading.then(async () => {
      for (let batch = await this.plane.spool.next(); batch; batch = await this.plane.spool.next()) {
        for (const event of batch.events.toSorted((a, b) => a.at - b.at)) this.tell(event);
        await batch.commit();
      }
    }));
  }

  private tell({ id, bootId, detail }: BootEvent): void {
    if ('client' in detail) this.macs.set(bootId, detail.client.mac);
    // With one open image, the decision says nothing new unless it is a refusal.
    if (detail.type === 'decision' ? detail.offers > 0 : detail.type === 'transfer' && detail.outcome === 'running')
      return;
    const who = this.macs.get(bootId) ?? (detail.type === 'transfer' ? detail.address : '');
    this.tellOnce(id, `${who}  ${describeEvent(detail).message}`);
  }

  private tellRefusals(): void {
    for (const { name, drops } of this.plane.status) {
      for (const { reason, lastMessage } of drops)
        if (reason !== 'not-netboot') this.tellOnce(`${name} ${reason}`, lastMessage);
    }
  }

  private tellOnce(key: string, line: string): void {
    if (this.told.get(key) === line) return;
    this.told.set(key, line);
    printLines(`${new Date().toTimeString().slice(0, 8)}  ${line}`);
  }
}
