import { hostname } from 'node:os';
import { PrismaClient } from '@bootline/database';
import type { NetworkMode } from '@bootline/policy';
import type { Selection } from '@bootline/timeline';
import { DataPlane, MAX_SELECTIONS, modeOf, type WorkerConfig } from '@bootline/workers';
import { Injectable } from '@nestjs/common';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Announcements } from '../common/announcements.ts';
import { log } from '../common/log.ts';
import { DataFolder } from '../data-folder.ts';
import { Settings } from '../settings.ts';
import { storedClaims } from './stored-claims.ts';

/** Starts the DHCP, TFTP and HTTP workers from what the database remembers, and keeps them supplied with changes. */
@Injectable()
export class WorkersService {
  private started: DataPlane | undefined;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly snapshot: SnapshotService,
    private readonly announcements: Announcements,
  ) {}

  get plane(): DataPlane {
    if (!this.started) throw new Error('The workers have not been started.');
    return this.started;
  }

  async start(): Promise<void> {
    const node = { name: hostname(), startedAt: new Date() };
    const id = this.folder.nodeId;
    await this.prisma.node.upsert({ where: { id }, create: { id, ...node }, update: node });

    const plane = new DataPlane({
      script: this.settings.program.workerScript,
      config: this.config(),
      snapshot: this.snapshot.current,
      selections: await this.storedSelections(),
      claims: await storedClaims(this.prisma),
    });
    plane.on('status', () => this.announcements.emit('change', 'status'));
    plane.on('crash', (reason) => log('error', `${reason} Starting it again.`));
    this.snapshot.follow((change) => plane.publish(change));
    this.started = plane;
    await plane.start();
  }

  async stop(graceMs: number): Promise<void> {
    await this.started?.stop(graceMs);
  }

  modeOf(cidr: string): NetworkMode {
    return modeOf(cidr, this.snapshot.current, { forcedMode: this.forcedMode });
  }

  /** Asking for less is always obeyed, whatever is stored. */
  private get forcedMode(): NetworkMode | undefined {
    const { mode } = this.settings;
    return mode === 'off' || mode === 'watch' ? mode : undefined;
  }

  private config(): WorkerConfig {
    const { links, loopbackOnly, ports, stallAfterMs, tftp, netboot, disabled, databaseUrl } = this.settings;
    const { nodeId, path, spoolDir } = this.folder;
    return {
      ...{ links, loopbackOnly, ports, stallAfterMs, tftp, netboot, nodeId, spoolDir },
      disabled,
      leaseStore: databaseUrl ? 'database' : 'spool',
      dataDir: path,
      grantKey: this.snapshot.grantKey.toString('hex'),
      forcedMode: this.forcedMode,
    };
  }

  private async storedSelections(): Promise<Selection[]> {
    const rows = await this.prisma.selection.findMany({ orderBy: { at: 'desc' }, take: MAX_SELECTIONS });
    return rows
      .reverse()
      .map((row) => ({ ...row, bsdpId: row.bsdpId === null ? null : Number(row.bsdpId), at: row.at.getTime() }));
  }
}
