import { type File as FileRow, PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { lockInstallation } from '../changes/installation-lock.ts';
import { logFault } from '../common/log.ts';
import { DataFolder } from '../data-folder.ts';
import { IS_ALIVE } from '../nodes/liveness.ts';
import { findFiles } from './file-row.ts';

/** The files that imports are reading. Each node lists its own in its row, so a hold ends with its node. */
@Injectable()
export class FileHolds {
  private readonly own = new Set<string[]>();

  constructor(
    private readonly prisma: PrismaClient,
    private readonly folder: DataFolder,
  ) {}

  /** No node removes these files until `use` has ended. Ids that name no file are left out of what it is given. */
  async during<Result>(ids: string[], use: (rows: Map<string, FileRow>) => Promise<Result>): Promise<Result> {
    const hold: string[] = [];
    this.own.add(hold);
    try {
      const rows = await this.prisma.$transaction(async (db) => {
        await lockInstallation(db);
        const held = await findFiles(db, ids);
        for (const { id } of held.values()) hold.push(id);
        await this.list(db);
        return held;
      });
      return await use(rows);
    } finally {
      this.own.delete(hold);
      await this.renew().catch((error: unknown) => logFault("Releasing an import's files", error));
    }
  }

  /** Ask within the change that removes files: its lock keeps a new hold out. */
  async heldIds(db: Transaction): Promise<string[]> {
    const others = await db.$queryRaw<{ id: string }[]>`
      SELECT unnest(held_files) AS id FROM nodes WHERE nodes.id <> ${this.folder.nodeId} AND ${IS_ALIVE}`;
    return [...[...this.own].flat(), ...others.map(({ id }) => id)];
  }

  /** Also clears what a crash or an outage left in this node's row. */
  renew(): Promise<void> {
    return this.prisma.$transaction((db) => lockInstallation(db).then(() => this.list(db)));
  }

  private async list(db: Transaction): Promise<void> {
    await db.node.updateMany({ where: { id: this.folder.nodeId }, data: { heldFiles: [...this.own].flat() } });
  }
}
