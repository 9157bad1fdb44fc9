import { type Image, type ImagePatch, Id, type NewImage, type Page, type SearchQuery } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { containing } from '../common/search.ts';
import { namingImage } from '../entitlements/entitlement-row.ts';
import { FileStore } from '../files/file-store.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { Problem } from '../http/problem.ts';
import { findImage, toImage, WITH_VERSION } from './image-row.ts';
import { checkKind } from './kind-fields.ts';
import { saveContent } from './save-content.ts';
import { SecureBootWarnings } from './secure-boot-warnings.ts';

const CURSOR = z.tuple([z.string().refine((name) => !name.includes('\0')), Id]);

@Injectable()
export class ImagesService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly store: FileStore,
    private readonly warnings: SecureBootWarnings,
  ) {}

  async list({ q, limit, cursor }: SearchQuery): Promise<Page<Image>> {
    const after = readCursor(cursor, CURSOR);
    const rows = await this.prisma.image.findMany({
      where: {
        AND: [
          q ? { OR: [{ name: containing(q) }, { libraryPath: containing(q) }] } : {},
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

  async create(actor: Actor, { kind, ...fields }: NewImage): Promise<Image> {
    checkKind(kind, fields);
    const { name, enabled = true, access = 'restricted', installer } = fields;
    const row = await this.changes.commit(actor, async ({ db, record }) => {
      const empty = await db.image.create({ data: { kind, name, enabled, access, installer }, include: WITH_VERSION });
      const created = await saveContent(db, this.store, empty, fields);
      record('images', null, toImage(created));
      return created;
    });
    return this.warnings.present(row);
  }

  async update(actor: Actor, id: string, patch: ImagePatch): Promise<Image> {
    const { name, enabled, access, installer } = patch;
    const row = await this.changes.commit(actor, async ({ db, record }) => {
      const before = await findImage(db, id);
      checkKind(before.kind as Image['kind'], patch);
      const data = { name, enabled, access, installer };
      const flagged = await db.image.update({ where: { id }, data, include: WITH_VERSION });
      const after = before.kind === 'nbi' ? flagged : await saveContent(db, this.store, flagged, patch);
      record('images', toImage(before), toImage(after));
      return after;
    });
    return this.warnings.present(row);
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.changes.commit(actor, async ({ db, record }) => {
      const row = await findImage(db, id);
      if (row.realPath) {
        throw new Problem(
          409,
          `"${row.name}" is a bundle in a library folder, which Bootline never writes to. ` +
            `Switch it off, or remove ${row.libraryPath} from ${row.libraryRoot}.`,
        );
      }
      const rules = await db.entitlement.findMany({ where: namingImage(id), orderBy: { position: 'asc' }, take: 10 });
      if (rules.length > 0) {
        const names = rules.map(({ name }) => `"${name}"`).join(', ');
        throw new Problem(409, `These rules name "${row.name}": ${names}. Change or remove them first.`);
      }
      await db.image.delete({ where: { id } });
      record('images', toImage(row), null);
    });
  }
}
