import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import { DataFolder } from '../data-folder.ts';
import { Settings } from '../settings.ts';
import { IS_ALIVE } from './liveness.ts';

/** Says which node does a piece of background work. */
@Injectable()
export class Jobs {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly folder: DataFolder,
  ) {}

  /**
   * Ask before each run. The first node to ask keeps the job until it stops or falls silent. A node that was only
   * frozen may finish a run beside its successor, so the work itself must still be safe to repeat.
   */
  async claim(name: string): Promise<boolean> {
    if (!this.settings.databaseUrl) return true;
    const { nodeId } = this.folder;
    const taken = await this.prisma.$executeRaw`
      INSERT INTO jobs (name, node_id) SELECT ${name}, id FROM nodes WHERE id = ${nodeId}
      ON CONFLICT (name) DO UPDATE SET node_id = excluded.node_id
      WHERE jobs.node_id = excluded.node_id OR EXISTS (SELECT FROM nodes WHERE id = jobs.node_id AND NOT ${IS_ALIVE})`;
    return taken > 0;
  }
}
