import { type Image, type ImagePatch, Id, type Page, type SearchQuery } from '@bootline/contract';
import { PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { containing } from '../common/search.ts';
import { namingImage } from '../entitlements/entitlement-row.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { found, Problem } from '../http/problem.ts';
import { type ImageRow, toImage, WITH_VERSION } from './image-row.ts';

const CURSOR = z.tuple([z.string().refine((name) => !name.includes('\0')), Id]);

@Injectable()
export class ImagesService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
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
    return toPage(rows, limit, ({ name, id }) => [name, id], toImage);
  }

  async get(id: string): Promise<Image> {
    return toImage(await find(this.prisma, id));
  }

  update(actor: Actor, id: string, patch: ImagePatch): Promise<Image> {
    return this.changes.commit(actor, async ({ db, record }) => {
      const before = toImage(await find(db, id));
      const after = toImage(await db.image.update({ where: { id }, data: patch, include: WITH_VERSION }));
      record('images', before, after);
      return after;
    });
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.changes.commit(actor, async ({ db, record }) => {
      const row = await find(db, id);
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

async function find(db: Transaction, id: string): Promise<ImageRow> {
  return found(await db.image.findUnique({ where: { id }, include: WITH_VERSION }), 'image', id);
}
