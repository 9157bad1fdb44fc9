import type { GridEdit, GridRow, Page, SearchQuery } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { modelNameOf } from '../machines/model-names.ts';
import { editCell } from './edit-cell.ts';
import { toGridRow } from './grid-row.ts';
import { emptyGroup, keyOf, readModelGroups } from './model-groups.ts';

@Injectable()
export class GridService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly snapshot: SnapshotService,
  ) {}

  async list({ q = '', limit, cursor }: SearchQuery): Promise<Page<GridRow>> {
    const after = readCursor(cursor, z.string()) ?? '';
    const isSought = (text: string | null | undefined): boolean =>
      Boolean(text?.toLowerCase().includes(q.toLowerCase()));
    const groups = [...(await readModelGroups(this.prisma, this.snapshot.current))]
      .filter(([key, { model }]) => key > after && (isSought(model) || isSought(modelNameOf(model))))
      .sort(([a], [b]) => (a < b ? -1 : 1));
    return toPage(
      groups,
      limit,
      ([key]) => key,
      ([, group]) => toGridRow(group, this.snapshot.current),
    );
  }

  async edit(actor: Actor, edit: GridEdit): Promise<GridRow> {
    await this.changes.commit(actor, (change) => editCell(change, this.snapshot.current, edit));
    const groups = await readModelGroups(this.prisma, this.snapshot.current);
    return toGridRow(groups.get(keyOf(edit.model)) ?? emptyGroup(edit.model), this.snapshot.current);
  }
}
