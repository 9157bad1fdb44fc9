import { stat } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { findLoaders } from '@bootline/media';
import { LOADERS } from '@bootline/pxe';
import { Injectable } from '@nestjs/common';
import { SYSTEM } from '../auth/caller.ts';
import { type Change, ChangesService } from '../changes/changes.service.ts';
import { logFault } from '../common/log.ts';
import { Coalesced } from '../common/serial.ts';
import { DataFolder } from '../data-folder.ts';
import { Settings } from '../settings.ts';
import { detailsOf, type LoaderDetails, readDetails, readLoaderRows, writeLoaderRow } from './loader-row.ts';

const SCAN_EVERY_MS = 30_000;

interface Found {
  path: string;
  /** Changes when a package upgrade replaces the file. */
  stamp: string;
  details: LoaderDetails;
}

/** Keeps the loaders table in step with what is installed on this host. */
@Injectable()
export class LoaderSearch {
  private lastSynced: Map<string, Found> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly scanning = new Coalesced(() => this.scanAndSync());

  constructor(
    private readonly settings: Settings,
    private readonly folder: DataFolder,
    private readonly changes: ChangesService,
  ) {}

  async start(): Promise<void> {
    await this.scan();
    const again = (): void => void this.scan().catch((error: unknown) => logFault('Looking for boot loaders', error));
    this.timer = setInterval(again, SCAN_EVERY_MS).unref();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    await this.scanning.idle();
  }

  scan(): Promise<void> {
    return this.scanning.run();
  }

  /** For when the table may differ although this host is as it was. */
  scanAfresh(): Promise<void> {
    this.lastSynced = undefined;
    return this.scan();
  }

  private async scanAndSync(): Promise<void> {
    const paths = new Map((await findLoaders(this.settings.loaderDirs)).map(({ id, path }) => [id, path]));
    const found = new Map<string, Found>();
    for (const slot of LOADERS) {
      const path = paths.get(slot.id);
      // It may have been removed since it was found.
      const stats = path === undefined ? undefined : await stat(path).catch(() => undefined);
      if (!path || !stats) continue;
      const stamp = `${path} ${stats.size} ${stats.ctimeMs}`;
      const known = this.lastSynced?.get(slot.id);
      const details = known?.stamp === stamp ? known.details : await readDetails(slot, path).catch(() => undefined);
      if (details) found.set(slot.id, { path, stamp, details });
    }
    if (isDeepStrictEqual(found, this.lastSynced)) return;
    await this.changes.commit(SYSTEM, (change) => syncLoaders(change, found, this.folder.nodeId));
    this.lastSynced = found;
  }
}

/** What the host has installed is nobody's decision in Bootline, so it leaves no audit entry. */
async function syncLoaders({ db, touch }: Change, found: Map<string, Found>, nodeId: string): Promise<void> {
  const nodes = await db.node.findMany({ select: { id: true }, orderBy: { id: 'asc' } });
  const rows = await readLoaderRows(db);
  for (const { id } of LOADERS) {
    const row = rows.get(id);
    const before = detailsOf(row).foundOn ?? {};
    const foundOn: typeof before = {};
    for (const node of nodes) {
      const there = node.id === nodeId ? found.get(id) : before[node.id];
      if (there) foundOn[node.id] = { path: there.path, details: there.details };
    }
    const { path = null, details } = Object.values(foundOn)[0] ?? {};
    if ((row?.foundPath ?? null) === path && isDeepStrictEqual(before, foundOn)) continue;
    await writeLoaderRow(db, id, {
      foundPath: path,
      fileId: row?.fileId ?? null,
      details: { ...detailsOf(row), found: details, foundOn },
    });
    touch('loaders', [id]);
  }
}
