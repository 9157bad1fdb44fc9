import { createHash, randomBytes } from 'node:crypto';
import { rename, writeFile } from 'node:fs/promises';
import { PrismaClient } from '@bootline/database';
import { emptySnapshot, IndexedSnapshot, type Snapshot, type SnapshotChange } from '@bootline/policy';
import { Injectable } from '@nestjs/common';
import { log } from '../common/log.ts';
import { Coalesced } from '../common/serial.ts';
import { DataFolder } from '../data-folder.ts';
import { lockInstallation } from './installation-lock.ts';
import { FILE_FORMAT, readSnapshotFile, type SnapshotFile } from './snapshot-file.ts';
import { readSnapshot } from './snapshot-rows.ts';

const SAVE_DELAY_MS = 1000;

/** Holds this node's copy of the snapshot, and keeps it on disk so that a start need not read every table. */
@Injectable()
export class SnapshotService {
  current = new IndexedSnapshot(emptySnapshot());
  grantKey = Buffer.alloc(0);
  private follower: ((change: SnapshotChange) => Promise<void>) | undefined;
  private saveTimer: NodeJS.Timeout | undefined;
  private readonly saving = new Coalesced(() => this.write());

  constructor(
    private readonly prisma: PrismaClient,
    private readonly folder: DataFolder,
  ) {}

  async load(): Promise<void> {
    await this.prisma.installation.createMany({ data: { grantKey: randomBytes(32) }, skipDuplicates: true });
    this.grantKey = Buffer.from((await this.prisma.installation.findFirstOrThrow()).grantKey);
    const saved = await this.readSaved();
    const snapshot = await this.prisma.$transaction(async (db) => {
      const revision = await lockInstallation(db);
      return saved?.revision === revision ? saved : readSnapshot(db, revision);
    });
    this.current = new IndexedSnapshot(snapshot);
    if (snapshot !== saved) this.saveSoon();
  }

  /** Each later change is passed on, and is not done until the follower has it. */
  follow(follower: (change: SnapshotChange) => Promise<void>): void {
    this.follower = follower;
  }

  async apply(change: SnapshotChange): Promise<void> {
    this.current.apply(change);
    this.saveSoon();
    await this.follower?.(change);
  }

  async saveNow(): Promise<void> {
    const pending = this.saveTimer !== undefined;
    clearTimeout(this.saveTimer);
    this.saveTimer = undefined;
    await (pending ? this.saving.run() : this.saving.idle());
  }

  /** Tells databases apart, since two of them can be at the same revision. */
  private get installation(): string {
    return createHash('sha256').update(this.grantKey).digest('hex');
  }

  private saveSoon(): void {
    this.saveTimer ??= setTimeout(() => void this.saveNow(), SAVE_DELAY_MS);
  }

  private async write(): Promise<void> {
    const file = this.folder.snapshotFile;
    const content: SnapshotFile = {
      format: FILE_FORMAT,
      installation: this.installation,
      snapshot: this.current.toSnapshot(),
    };
    try {
      await writeFile(`${file}.new`, JSON.stringify(content), { mode: 0o600 });
      await rename(`${file}.new`, file);
    } catch (error) {
      log('warn', `The snapshot could not be saved, so the next start will be slower: ${(error as Error).message}`);
    }
  }

  private async readSaved(): Promise<Snapshot | undefined> {
    const file = await readSnapshotFile(this.folder.snapshotFile);
    return file?.installation === this.installation ? file.snapshot : undefined;
  }
}
