import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Announcements } from '../common/announcements.ts';
import { Chore } from '../common/chore.ts';
import { log } from '../common/log.ts';
import { DataFolder } from '../data-folder.ts';
import { checkDisk } from '../readiness/server-checks.ts';
import { tendReserve } from './reserve.ts';

const POLL_MS = 1000;
/** Free space that hovers about the limit is one fault. */
const LOOKS_TO_CLEAR = 5;

/** Tends the reserve, and says when the data folder's disk fills and when it has room again. */
@Injectable()
export class DiskWatch implements OnModuleInit, OnModuleDestroy {
  private readonly looking = new Chore('Watching the disk', () => this.look());
  private looksLeft = 0;

  constructor(
    private readonly folder: DataFolder,
    private readonly announcements: Announcements,
  ) {}

  onModuleInit(): void {
    this.looking.repeat(POLL_MS);
  }

  onModuleDestroy(): Promise<void> {
    return this.looking.stop();
  }

  private async look(): Promise<void> {
    const { level, message, fix } = await checkDisk(this.folder.path);
    // Whatever keeps the reserve from being written shows in that check.
    await tendReserve(this.folder.path).catch(() => undefined);
    const wasFull = this.looksLeft > 0;
    this.looksLeft = level === 'error' ? LOOKS_TO_CLEAR : Math.max(0, this.looksLeft - 1);
    if (wasFull === this.looksLeft > 0) return;
    if (wasFull) log('info', `The disk of ${this.folder.path} has room again.`);
    else log('error', `${message} ${fix}`);
    this.announcements.emit('change', 'status');
  }
}
