import { createHash, randomBytes } from 'node:crypto';
import { PrismaClient, type Transaction } from '@bootline/database';
import { BRAKE_ID, emptySnapshot, IndexedSnapshot, type SnapshotChange, type SnapshotEdits } from '@bootline/policy';
import { Injectable } from '@nestjs/common';
import { Announcements } from '../common/announcements.ts';
import { log, logFault } from '../common/log.ts';
import { Coalesced, Serial } from '../common/serial.ts';
import { DataFolder } from '../data-folder.ts';
import { type Head, lockHead, readHead } from './installation-lock.ts';
import { MIRRORS, type Resource, type Touched } from './resources.ts';
import { touchedBetween } from './revision-log.ts';
import { readSnapshotFile, type SnapshotFile, SnapshotSaver } from './snapshot-file.ts';
import { editsBetween, readEdits, readSnapshot } from './snapshot-rows.ts';

interface Missed {
  head: Head;
  edits: SnapshotEdits;
  resources: Resource[];
}

/** Holds this node's copy of the snapshot, and keeps it on disk so that a start need not read every table. */
@Injectable()
export class SnapshotService {
  current = new IndexedSnapshot(emptySnapshot());
  grantKey = Buffer.alloc(0);
  private stamp = '';
  private loaded = false;
  /** Keeps changes in order on their way to the workers. */
  private readonly serial = new Serial();
  private readonly catchingUp = new Coalesced(() => this.inTurn(() => this.readAndAdopt()));
  private follower: ((change: SnapshotChange) => Promise<void>) | undefined;
  private readonly saver: SnapshotSaver;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly folder: DataFolder,
    private readonly announcements: Announcements,
  ) {
    this.saver = new SnapshotSaver(folder.snapshotFile, () => ({
      installation: this.installation,
      stamp: this.stamp,
      snapshot: this.current.toSnapshot(),
    }));
  }

  async load(): Promise<void> {
    await this.prisma.installation.createMany({ data: { grantKey: randomBytes(32) }, skipDuplicates: true });
    this.grantKey = Buffer.from((await this.prisma.installation.findFirstOrThrow()).grantKey);
    const saved = await this.readSaved();
    const { stamp, snapshot } = await this.prisma.$transaction(async (db) => {
      const { revision, stamp } = await lockHead(db);
      if (saved?.snapshot.revision === revision && saved.stamp === stamp) return saved;
      return { stamp, snapshot: await readSnapshot(db, revision, this.folder.nodeId) };
    });
    this.stamp = stamp;
    this.current = new IndexedSnapshot(snapshot);
    this.loaded = true;
    if (snapshot !== saved?.snapshot) this.saver.saveSoon();
  }

  /**
   * For a start without the database. What was read before it went is newer, even if a restore has lowered its
   * revision. The saved one has no stamp, so the next `catchUp` replaces all of it, the brake included.
   */
  fallBackOn(saved: IndexedSnapshot): void {
    if (this.loaded) return;
    this.current = saved;
    if (saved.siblings.length === 0) return;
    // For as long as this node was down, the others have installed machines that it would install again.
    const brake = { ...saved.brake, id: BRAKE_ID, paused: true };
    saved.apply({ revision: saved.revision, edits: { brake: { put: [brake], remove: [] } } });
    log(
      'warn',
      'Installers are paused here until the database is back, since other nodes may have installed machines.',
    );
  }

  /** Each later change is passed on, and is not done until the follower has it. */
  follow(follower: (change: SnapshotChange) => Promise<void>): void {
    this.follower = follower;
  }

  /** Whatever changes the snapshot runs in here. */
  inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
    return this.serial.run(task);
  }

  /** Brings this node and its workers to what the database holds, be that ahead or, after a restore, behind. */
  catchUp(): Promise<void> {
    return this.catchingUp.run();
  }

  /** For a writer, in its turn: it must not build on less than other nodes have written. */
  async lockAndCatchUp(db: Transaction): Promise<Head> {
    const head = await lockHead(db);
    if (this.isAt(head)) return head;
    // Every node's writers wait for this lock, so it is not held for the workers' answers.
    this.adopt(await this.readMissed(db, head)).catch((error: unknown) => logFault('Passing on a change', error));
    return head;
  }

  readEdits(db: Transaction, touched: Touched): Promise<SnapshotEdits> {
    return readEdits(db, touched, this.folder.nodeId);
  }

  async apply({ revision, stamp }: Head, edits: SnapshotEdits): Promise<void> {
    const change = { revision, edits };
    this.stamp = stamp;
    this.current.apply(change);
    this.saver.saveSoon();
    await this.follower?.(change);
  }

  saveNow(): Promise<void> {
    return this.saver.flush();
  }

  private isAt({ revision, stamp }: Head): boolean {
    return revision === this.current.revision && stamp === this.stamp;
  }

  private async readAndAdopt(): Promise<void> {
    if (this.isAt(await readHead(this.prisma))) return;
    const read = async (db: Transaction): Promise<Missed> => this.readMissed(db, await readHead(db));
    await this.adopt(await this.prisma.$transaction(read, { isolationLevel: 'RepeatableRead' }));
  }

  private async readMissed(db: Transaction, head: Head): Promise<Missed> {
    const touched = await touchedBetween(db, { revision: this.current.revision, stamp: this.stamp }, head);
    if (touched) return { head, edits: await this.readEdits(db, touched), resources: [...touched.keys()] };
    const edits = editsBetween(this.current.toSnapshot(), await readSnapshot(db, head.revision, this.folder.nodeId));
    return { head, edits, resources: Object.keys(MIRRORS) as Resource[] };
  }

  private async adopt({ head, edits, resources }: Missed): Promise<void> {
    const obeyed = this.apply(head, edits);
    for (const resource of resources) this.announcements.emit('change', resource, 'logged');
    await obeyed;
  }

  /** Tells databases apart, since two of them can be at the same revision. */
  private get installation(): string {
    return createHash('sha256').update(this.grantKey).digest('hex');
  }

  private async readSaved(): Promise<SnapshotFile | undefined> {
    const file = await readSnapshotFile(this.folder.snapshotFile);
    return file?.installation === this.installation ? file : undefined;
  }
}
