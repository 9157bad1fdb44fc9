import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Announcements } from '../common/announcements.ts';
import { log } from '../common/log.ts';
import { Coalesced } from '../common/serial.ts';
import { DataFolder } from '../data-folder.ts';
import { checkDisk } from '../readiness/server-checks.ts';
import { tendReserve } from './reserve.ts';

const POLL_MS = 1000;
/** Free space that hovers about the limit is one fault. */
const LOOKS_TO_CLEAR = 5;

/** Tends the reserve, and says when the data folder's disk fills and when it has room again. */
@Injectable()
export class DiskWatch implements OnModuleInit, OnModuleDestroy {
  private readonly looking = new Coalesced(() => this.look());
  private timer: NodeJS.Timeout | undefined;
  private looksLeft = 0;

  constructor(
    private readonly folder: DataFolder,
    private readonly announcements: Announcements,
  ) {}

  onModuleInit(): void {
    this.timer = setInterval(() => void this.looking.run(), POLL_MS).unref();
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    await this.looking.idle();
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
