import { Id, type Loader, type LoaderSource, type Page, type PageQuery } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { inspectProgram, mismatch } from '@bootline/media';
import { LOADERS, type LoaderSlot } from '@bootline/pxe';
import { FetchError } from '@bootline/tftp/internal';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { type Change, ChangesService } from '../changes/changes.service.ts';
import { fetchBytes, type FetchLimits } from '../files/fetch-bytes.ts';
import { findFile, lostFile, unknownFile } from '../files/file-row.ts';
import { FileStore } from '../files/file-store.ts';
import { FilesService } from '../files/files.service.ts';
import { pageAfter, readCursor } from '../http/paging.ts';
import { invalidField, Problem } from '../http/problem.ts';
import { detailsOf, type LoaderDetails, readDetails, readLoaderRows, toLoader, writeLoaderRow } from './loader-row.ts';

const FETCH_LIMITS: FetchLimits = { bytes: 32 * 2 ** 20, seconds: 60 };

@Injectable()
export class LoadersService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly files: FilesService,
    private readonly store: FileStore,
  ) {}

  async list({ limit, cursor }: PageQuery): Promise<Page<Loader>> {
    const after = readCursor(cursor, Id);
    const rows = await readLoaderRows(this.prisma);
    const loaders = LOADERS.map((slot) => toLoader(slot, rows));
    return pageAfter(loaders, after, limit, ({ id }) => id);
  }

  async get(id: string): Promise<Loader> {
    return toLoader(slotOf(id), await readLoaderRows(this.prisma));
  }

  async supply(actor: Actor, id: string, source: LoaderSource): Promise<Loader> {
    const slot = slotOf(id);
    if (source.fileId && source.url) throw invalidField('url', 'cannot be given together with fileId; leave one out');
    const fileId = source.fileId ?? (await this.fetch(actor, slot, source));
    await this.store.bring(fileId);
    return this.changes.commit(actor, async (change) => {
      const file = await findFile(change.db, fileId);
      if (!file) throw invalidField('fileId', unknownFile(fileId));
      checkSum(source.sha256, file.sha256);
      const details = await this.store.reading(file.sha256, async (path) => {
        await checkProgram('fileId', slot, file.name, path);
        return readDetails(slot, path);
      });
      return setSupplied(change, slot, { fileId: file.id, details });
    });
  }

  async drop(actor: Actor, id: string): Promise<void> {
    const slot = slotOf(id);
    await this.changes.commit(actor, async (change) => {
      const row = await change.db.loader.findUnique({ where: { id } });
      if (row && !row.fileId) {
        throw new Problem(
          409,
          `"${slot.name}" was found at ${row.foundPath}, not supplied. Remove that file, or supply another.`,
        );
      }
      await setSupplied(change, slot, undefined);
    });
  }

  /** Stores the file only if it is the one that was asked for. Gives its id. */
  private async fetch(actor: Actor, slot: LoaderSlot, { url, sha256 }: LoaderSource): Promise<string> {
    if (!url) throw invalidField('fileId', 'is required, unless url and sha256 are given');
    if (!sha256)
      throw invalidField(
        'sha256',
        "is required with url, because every machine will run this file; give the publisher's checksum",
      );
    try {
      return await this.store.receive(fetchBytes(url, FETCH_LIMITS), async (incoming) => {
        const name = new URL(url).pathname.split('/').at(-1)?.slice(-255) || slot.publicPath;
        checkSum(sha256, incoming.sha256);
        await checkProgram('url', slot, name, incoming.path);
        return (await this.files.add(actor, name, incoming)).id;
      });
    } catch (error) {
      throw error instanceof FetchError ? invalidField('url', error.message) : error;
    }
  }
}

function slotOf(id: string): LoaderSlot {
  const slot = LOADERS.find((each) => each.id === id);
  if (slot) return slot;
  throw new Problem(
    404,
    `There is no loader with the id "${id}". There are ${LOADERS.map((each) => each.id).join(', ')}.`,
  );
}

function checkSum(expected: string | undefined, actual: string): void {
  if (expected === undefined || expected === actual) return;
  throw invalidField(
    'sha256',
    `the file's SHA-256 is ${actual}; check that the file and the checksum are of one release`,
  );
}

async function checkProgram(field: string, slot: LoaderSlot, name: string, path: string): Promise<void> {
  const program = await inspectProgram(path).catch(() => undefined);
  if (!program) throw invalidField(field, lostFile(name));
  const reason = mismatch(slot, program);
  if (reason) throw invalidField(field, `"${name}" ${reason}; supply another file`);
}

async function setSupplied(
  { db, record }: Change,
  slot: LoaderSlot,
  supplied: { fileId: string; details: LoaderDetails } | undefined,
): Promise<Loader> {
  const before = await readLoaderRows(db);
  const row = before.get(slot.id);
  const fileId = supplied?.fileId ?? null;
  if ((row?.fileId ?? null) === fileId) return toLoader(slot, before);
  const details = { ...detailsOf(row), supplied: supplied?.details };
  await writeLoaderRow(db, slot.id, { foundPath: row?.foundPath ?? null, fileId, details });
  const after = toLoader(slot, await readLoaderRows(db));
  // Two builds often share a name, so the audit entry also needs the file's id.
  record('loaders', { ...toLoader(slot, before), fileId: row?.fileId ?? null }, { ...after, fileId });
  return after;
}
