import { type Page, type PageQuery, type ServerNode } from '@bootline/contract';
import { PrismaClient, type Transaction } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { DataFolder } from '../data-folder.ts';
import { pageById } from '../http/paging.ts';
import { found, Problem } from '../http/problem.ts';
import { LibraryService } from '../library/library.service.ts';
import { LoaderSearch } from '../loaders/loader-search.ts';
import { Settings } from '../settings.ts';
import { resetGaps, watchedByOthers } from '../sources/gaps.ts';
import { releaseOthers } from '../sources/sync-source.ts';
import { DownloadHandover } from './download-handover.ts';
import { Membership } from './membership.ts';
import { isGone, readNodes } from './node-rows.ts';
import { SiblingSync } from './sibling-sync.ts';

/** This node among the others. */
@Injectable()
export class NodesService {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly changes: ChangesService,
    private readonly membership: Membership,
    private readonly sync: SiblingSync,
    private readonly handover: DownloadHandover,
    private readonly library: LibraryService,
    private readonly loaders: LoaderSearch,
  ) {}

  join(): Promise<void> {
    return this.membership.join();
  }

  /** Once the workers are running. */
  async start(): Promise<void> {
    await this.membership.report();
    await this.handover.start();
    if (this.settings.databaseUrl) this.sync.start();
  }

  async stop(): Promise<void> {
    await Promise.all([this.handover.stop(), this.sync.stop()]);
    await this.membership.leave();
  }

  async all(): Promise<ServerNode[]> {
    await this.membership.report();
    return readNodes(this.prisma, this.folder.nodeId);
  }

  async list(query: PageQuery): Promise<Page<ServerNode>> {
    return pageById(await this.all(), query);
  }

  async get(id: string): Promise<ServerNode> {
    await this.membership.report();
    return this.find(this.prisma, id);
  }

  async forget(actor: Actor, id: string): Promise<void> {
    await this.changes.commit(actor, async (change) => {
      const node = await this.find(change.db, id);
      if (!isGone(node)) throw new Problem(409, `The node "${node.name}" is running. Stop it first.`);
      await change.db.node.delete({ where: { id } });
      change.record('nodes', node, null);
      await releaseOthers(change);
      await resetGaps(change, [], await watchedByOthers(change.db));
    });
    // What only that node had is gone now.
    await Promise.all([this.library.scan(), this.loaders.scanAfresh()]);
  }

  private async find(db: Transaction, id: string): Promise<ServerNode> {
    const nodes = await readNodes(db, this.folder.nodeId);
    return found(nodes.find((node) => node.id === id) ?? null, 'node', id);
  }
}
