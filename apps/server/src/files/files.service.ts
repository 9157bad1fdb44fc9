import type { IncomingMessage } from 'node:http';
import { Id, type Page, type SearchQuery, type StoredFile } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { containing } from '../common/search.ts';
import { Serial } from '../common/serial.ts';
import { uploadedBytes } from '../http/deadline.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found, Problem } from '../http/problem.ts';
import { toStoredFile } from './file-row.ts';
import { FileStore, type Incoming } from './file-store.ts';
import { usersOf } from './file-users.ts';

@Injectable()
export class FilesService {
  /** Keeps a removal from taking away the bytes that an upload of the same file has just relied on. */
  private readonly serial = new Serial();

  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly store: FileStore,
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
    return toStoredFile(found(await this.prisma.file.findUnique({ where: { id } }), 'file', id));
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
  add(actor: Actor, name: string, incoming: Incoming): Promise<StoredFile> {
    const { sha256, size } = incoming;
    return this.serial.run(() =>
      this.changes.commit(actor, async ({ db, record }) => {
        const known = await db.file.findUnique({ where: { sha256 } });
        const file = toStoredFile(known ?? (await db.file.create({ data: { name, sha256, size } })));
        await this.store.keep(incoming);
        if (!known) record('files', null, file);
        return file;
      }),
    );
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.serial.run(async () => {
      const { sha256 } = await this.changes.commit(actor, async ({ db, record }) => {
        const file = toStoredFile(found(await db.file.findUnique({ where: { id } }), 'file', id));
        const users = await usersOf(db, id);
        if (users.length > 0) {
          throw new Problem(409, `"${file.name}" is used by ${users.join(', ')}. Change or remove what uses it first.`);
        }
        await db.file.delete({ where: { id } });
        record('files', file, null);
        return file;
      });
      await this.store.remove(sha256);
    });
  }
}
