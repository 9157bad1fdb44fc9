import {
  type Image,
  type ImageBulkEdit,
  type ImagePatch,
  type ImageQuery,
  Id,
  type NewImage,
  type Page,
} from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Actor } from '../auth/caller.ts';
import { type Change, ChangesService } from '../changes/changes.service.ts';
import { containing } from '../common/search.ts';
import { FileStore } from '../files/file-store.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { invalidField } from '../http/problem.ts';
import { basisOf, buildSpec, editedSpec, editsIn } from './build-spec.ts';
import { editInBulk } from './bulk-edit.ts';
import { findImage, type ImageRow, toImage, WITH_VERSION } from './image-row.ts';
import { ImportsService } from './import/imports.service.ts';
import { originOf } from './import/origin.ts';
import { checkKind } from './kind-fields.ts';
import { unusedSince } from './last-use.ts';
import { removeImage } from './remove-image.ts';
import { createImage, saveSettings } from './save-image.ts';
import { SecureBootWarnings } from './secure-boot-warnings.ts';
import { addVersion, findVersion, makeCurrent, pruneVersions } from './versions/version-rows.ts';

const CURSOR = z.tuple([z.string().refine((name) => !name.includes('\0')), Id]);

@Injectable()
export class ImagesService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly store: FileStore,
    private readonly warnings: SecureBootWarnings,
    private readonly imports: ImportsService,
  ) {}

  async list({ q, notUsedSince, limit, cursor }: ImageQuery): Promise<Page<Image>> {
    const after = readCursor(cursor, CURSOR);
    const rows = await this.prisma.image.findMany({
      where: {
        AND: [
          q ? { OR: [{ name: containing(q) }, { libraryPath: containing(q) }] } : {},
          notUsedSince ? unusedSince(new Date(notUsedSince)) : {},
          after ? { OR: [{ name: { gt: after[0] } }, { name: after[0], id: { gt: after[1] } }] } : {},
        ],
      },
      orderBy: [{ name: 'asc' }, { id: 'asc' }],
      take: limit + 1,
      include: WITH_VERSION,
    });
    return toPage(rows, limit, ({ name, id }) => [name, id], await this.warnings.presenterFor(rows));
  }

  async get(id: string): Promise<Image> {
    return this.warnings.present(await findImage(this.prisma, id));
  }

  async create(actor: Actor, request: NewImage): Promise<Image> {
    const origin = originOf(request);
    const row = await (origin ? this.imports.addImage(actor, origin, request) : this.assemble(actor, request));
    return this.warnings.present(row);
  }

  async update(actor: Actor, id: string, patch: ImagePatch): Promise<Image> {
    await this.store.bring(patch.kernel, patch.file);
    const row = await this.changes.commit(actor, async (change) => {
      const before = await findImage(change.db, id);
      checkKind(before.kind as Image['kind'], patch);
      const after = await saveSettings(change.db, await this.withContent(change, before, patch), patch);
      await pruneVersions(change.db, after);
      change.record('images', toImage(before), toImage(after));
      return after;
    });
    return this.warnings.present(row);
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.changes.commit(actor, async (change) => removeImage(change, await findImage(change.db, id)));
  }

  async editMany(actor: Actor, edit: ImageBulkEdit): Promise<{ changed: number }> {
    return { changed: await this.changes.commit(actor, (change) => editInBulk(change, edit)) };
  }

  private async assemble(actor: Actor, request: NewImage): Promise<ImageRow> {
    const { kind, name } = request;
    if (!kind) throw invalidField('kind', 'is required, unless source or folder is given');
    if (!name) throw invalidField('name', 'is required, unless source or folder is given');
    checkKind(kind, request);
    await this.store.bring(request.kernel, request.file);
    return this.changes.commit(actor, async (change) => {
      const spec = await buildSpec(change.db, this.store, kind, basisOf(undefined), request);
      return createImage(change, { kind, name, spec }, request);
    });
  }

  /** Content that differs becomes a new version, which is current at once. */
  private async withContent(change: Change, row: ImageRow, patch: ImagePatch): Promise<ImageRow> {
    const [edited] = Object.keys(editsIn(patch));
    if (patch.version !== undefined) {
      if (edited) throw invalidField('version', `cannot be given together with ${edited}; send two requests`);
      const version = await findVersion(change.db, row, patch.version);
      return makeCurrent(change, row, version);
    }
    const spec = edited && (await editedSpec(change.db, this.store, row, patch));
    return spec ? makeCurrent(change, row, await addVersion(change.db, row.id, spec)) : row;
  }
}
