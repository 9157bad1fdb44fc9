import type { IncomingMessage } from 'node:http';
import { Id, type Page, type SearchQuery, type StoredFile } from '@bootline/contract';
import { type File as FileRow, PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { type Change, ChangesService } from '../changes/changes.service.ts';
import { containing } from '../common/search.ts';
import { Serial } from '../common/serial.ts';
import { uploadedBytes } from '../http/deadline.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found, Problem } from '../http/problem.ts';
import { abandonObjects } from '../store/loose-objects.ts';
import { FileHolds } from './file-holds.ts';
import { findFile, toStoredFile } from './file-row.ts';
import { FileStore, type Incoming } from './file-store.ts';
import { UNUSED, usersOf } from './file-users.ts';

/** A whole file on disk, and the name to store it under. */
export interface Arrival extends Incoming {
  name: string;
}

/** Keeps each transaction of a collection short. */
const BATCH = 200;

@Injectable()
export class FilesService {
  /** Keeps a removal from taking away the bytes that an upload of the same file has just relied on. */
  private readonly serial = new Serial();

  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly store: FileStore,
    private readonly holds: FileHolds,
  ) {}

  async list({ q, limit, cursor }: SearchQuery): Promise<Page<StoredFile>> {
    const before = readCursor(cursor, Id);
    const rows = await this.prisma.file.findMany({
      where: {
        ...(q && { OR: [{ name: containing(q) }, { sha256: q.toLowerCase() }] }),
        ...(before && { id: { lt: before } }),
      },
      orderBy: { id: 'desc' },
      take: limit + 1,
    });
    return toPage(rows, limit, ({ id }) => id, toStoredFile);
  }

  async get(id: string): Promise<StoredFile> {
    return toStoredFile(found(await findFile(this.prisma, id), 'file', id));
  }

  async upload(actor: Actor, name: string, request: IncomingMessage): Promise<StoredFile> {
    await this.store.checkRoomFor(Number(request.headers['content-length'] ?? 0));
    try {
      return await this.store.receive(uploadedBytes(request), (incoming) => this.add(actor, name, incoming));
    } catch (error) {
      throw request.destroyed && !request.complete ? new Problem(400, 'The upload was cut off. Send it again.') : error;
    }
  }

  /** Bytes that are already stored keep the name that they first came under. */
  add(actor: Actor, name: string, incoming: Incoming, uploadId?: string): Promise<StoredFile> {
    return this.storing(actor, [incoming], () =>
      this.changes.commit(actor, async (change) => {
        const file = await this.enter(change, { ...incoming, name }, uploadId);
        if (uploadId) await change.db.upload.create({ data: { id: uploadId, name, fileId: file.id } });
        return toStoredFile(file);
      }),
    );
  }

  /** Stores files together with the change that uses them. If that is refused or rolled back, none of them stays. */
  addWith<Result>(
    actor: Actor,
    arrivals: Arrival[],
    work: (change: Change, stored: (arrival: Arrival) => FileRow) => Promise<Result>,
  ): Promise<Result> {
    return this.storing(actor, arrivals, async () => {
      try {
        return await this.changes.commit(actor, async (change) => {
          const rows = new Map<string, FileRow>();
          for (const each of arrivals)
            if (!rows.has(each.sha256)) rows.set(each.sha256, await this.enter(change, each));
          return work(change, ({ sha256 }) => found(rows.get(sha256) ?? null, 'file', sha256));
        });
      } catch (error) {
        const hashes = arrivals.map(({ sha256 }) => sha256);
        const rows = await this.prisma.file.findMany({ where: { sha256: { in: hashes } } });
        const known = new Set(rows.map(({ sha256 }) => sha256));
        for (const sha256 of hashes) if (!known.has(sha256)) await this.store.remove(sha256);
        throw error;
      }
    });
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.serial.run(async () => {
      const { sha256 } = await this.changes.commit(actor, async ({ db, record }) => {
        const file = toStoredFile(found(await findFile(db, id), 'file', id));
        const users = await usersOf(db, file.id);
        if ((await this.holds.heldIds(db)).includes(file.id)) users.push('an import that is running');
        if (users.length > 0) {
          throw new Problem(409, `"${file.name}" is used by ${users.join(', ')}. Change or remove what uses it first.`);
        }
        await db.file.delete({ where: { id: file.id } });
        await this.abandon(db, [file]);
        record('files', file, null);
        return file;
      });
      await this.store.remove(sha256);
    });
  }

  /** Removes the files that nothing uses, or has used since `time`. */
  async removeUnusedSince(actor: Actor, time: Date): Promise<void> {
    for (let count = BATCH; count === BATCH;) count = await this.serial.run(() => this.removeBatch(actor, time));
  }

  private async removeBatch(actor: Actor, time: Date): Promise<number> {
    const removed = await this.changes.commit(actor, async ({ db, record }) => {
      const where = { ...UNUSED, usedAt: { lte: time }, id: { notIn: await this.holds.heldIds(db) } };
      const rows = await db.file.findMany({ where, take: BATCH });
      await db.file.deleteMany({ where: { id: { in: rows.map(({ id }) => id) } } });
      await this.abandon(db, rows);
      for (const row of rows) record('files', toStoredFile(row), null);
      return rows;
    });
    for (const { sha256 } of removed) await this.store.remove(sha256);
    return removed.length;
  }

  /** The upload to an object store comes before the queue, so that a large one holds up no other. */
  private storing<Result>(actor: Actor, files: Incoming[], commit: () => Promise<Result>): Promise<Result> {
    const { shared } = this.store;
    const inTurn = (): Promise<Result> => this.serial.run(commit);
    return shared && !actor.dryRun ? shared.publish(files, inTurn) : inTurn();
  }

  private async abandon(db: Transaction, files: { sha256: string }[]): Promise<void> {
    if (this.store.shared)
      await abandonObjects(
        db,
        files.map(({ sha256 }) => sha256),
      );
  }

  private async enter({ db, record }: Change, arrival: Arrival, id?: string): Promise<FileRow> {
    const { name, sha256, size } = arrival;
    const [known] = await db.file.updateManyAndReturn({ where: { sha256 }, data: { usedAt: new Date() } });
    const row = known ?? (await db.file.create({ data: { id, name, sha256, size } }));
    await this.store.keep(arrival);
    if (!known) record('files', null, toStoredFile(row));
    return row;
  }
}
