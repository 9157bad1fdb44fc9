import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import type { Impact, ImportQuery, ImportResult } from '@bootline/contract';
import { PrismaClient, type Transaction } from '@bootline/database';
import { type Imported, MAX_IMPORT_BYTES } from '@bootline/importers';
import { Injectable } from '@nestjs/common';
import { markAudited } from '../audit/request-scope.ts';
import { type Caller, holdsRole } from '../auth/caller.ts';
import { type Change, ChangesService } from '../changes/changes.service.ts';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Serial } from '../common/serial.ts';
import { FileStore } from '../files/file-store.ts';
import { Problem } from '../http/problem.ts';
import { wholeBody } from '../http/whole-body.ts';
import { Previewed } from '../impact/previewed.ts';
import { NetworksService } from '../networks/networks.service.ts';
import { Settings } from '../settings.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { applySite, wantsSite } from './apply-site.ts';
import type { Findings } from './findings.ts';
import {
  findingsOf,
  fingerprintOf,
  installerObstacle,
  obstaclesIn,
  refusal,
  resultOf,
  withoutFaultyLines,
} from './import-result.ts';
import { impactOfPlan } from './machine-impact.ts';
import { type Edit, type MachinePlan, planMachines } from './plan-machines.ts';
import { readInThread } from './read-in-thread.ts';
import { readOptionsOf } from './read-options.ts';
import { readSurroundings } from './surroundings.ts';
import { IMPORT_LIMITS, writeMachines } from './write-machines.ts';

/** Each waits with its file in memory. */
const MOST_WAITING = 8;

interface Job {
  caller: Caller;
  query: ImportQuery;
  imported: Imported;
  sha256: string;
}

interface Outcome extends Pick<ImportResult, 'obstacles' | 'fingerprint' | 'impact'> {
  findings: Findings;
}

@Injectable()
export class HostImportsService {
  /** A large file takes hundreds of megabytes while it is worked on. */
  private readonly serial = new Serial();
  private waiting = 0;

  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly snapshot: SnapshotService,
    private readonly networks: NetworksService,
    private readonly store: FileStore,
    private readonly workers: WorkersService,
    private readonly settings: Settings,
  ) {}

  async import(caller: Caller, request: IncomingMessage, query: ImportQuery): Promise<ImportResult> {
    requireRights(caller, query);
    const options = readOptionsOf(query);
    if (this.waiting >= MOST_WAITING)
      throw new Problem(429, `${MOST_WAITING} imports are under way. Try again shortly.`);
    this.waiting++;
    try {
      const bytes = await wholeBody(request, MAX_IMPORT_BYTES);
      return await this.serial.run(async () => {
        const imported = await readInThread(this.settings.program.importScript, { bytes, options });
        const job = { caller, query, imported, sha256: createHash('sha256').update(bytes).digest('hex') };
        await this.workers.ingestLeases();
        const { findings, ...verdict } = query.dryRun === 'true' ? await this.preview(job) : await this.save(job);
        return { ...resultOf(imported, findings, query), ...verdict };
      });
    } finally {
      this.waiting--;
    }
  }

  private async preview(job: Job): Promise<Outcome> {
    const { caller, imported, query } = job;
    const findings = findingsOf(imported, query);
    let impact: Impact | null = null;
    let byRule = false;
    if (wantsSite(imported, query)) {
      const rehearse = async (change: Change): Promise<void> => {
        byRule = await this.applySite(change, job, findings);
        await writeMachines(change, await this.plan(change.db, job, findings), '');
      };
      impact = await this.changes.commit({ ...caller, dryRun: true }, rehearse, IMPORT_LIMITS).then(
        () => null,
        (error: unknown) => {
          if (error instanceof Previewed) return error.impact;
          throw error;
        },
      );
    } else {
      markAudited();
      const plan = await this.plan(this.prisma, job, findings);
      if (plan.edits.length > 0) impact = await impactOfPlan(this.prisma, this.snapshot.current.copy(), plan);
    }
    const installers = query.installers === 'true' ? [] : installerObstacle(impact, byRule);
    return {
      findings,
      obstacles: [...obstaclesIn(findings, query), ...installers],
      fingerprint: await fingerprintOf(findings),
      impact: findings.counts.add + findings.counts.change > 0 ? impact : null,
    };
  }

  private async save(job: Job): Promise<Outcome> {
    const { caller, imported, query, sha256 } = job;
    const guarded = (): boolean =>
      query.installers === 'false' &&
      (query.entitlements === 'true' || this.snapshot.current.images.some(({ installer }) => installer));
    // What rules do to machines is known only by writing them and rolling back.
    const tried = guarded() && wantsSite(imported, query) ? await this.preview(job) : undefined;
    if (tried?.obstacles.length) throw refusal(tried.obstacles, tried.findings);

    const findings = findingsOf(imported, query);
    const name = query.name ?? `a file of the format ${imported.format}`;
    const work = async (change: Change): Promise<Outcome> => {
      if (wantsSite(imported, query)) await this.applySite(change, job, findings);
      const plan = await this.plan(change.db, job, findings);
      const obstacles = obstaclesIn(findings, query);
      if (guarded() && !tried && plan.edits.length > 0)
        obstacles.push(...installerObstacle(await impactOfPlan(change.db, this.snapshot.current.copy(), plan), false));
      if (obstacles.length > 0) throw refusal(obstacles, findings);
      const fingerprint = await fingerprintOf(findings);
      if ([query.fingerprint, tried?.fingerprint].some((seen) => seen !== undefined && seen !== fingerprint))
        throw new Problem(
          409,
          'Nothing was imported: the server or the file has changed since the preview. Look at it again.',
        );

      const { counts } = findings;
      if (counts.add + counts.change > 0) {
        await writeMachines(change, plan, name);
        const { duplicates, skipErrors, networks, entitlements, installers } = query;
        const details = {
          format: imported.format,
          sha256,
          ...counts,
          duplicates,
          skipErrors,
          networks,
          entitlements,
          installers,
        };
        change.note({ action: 'import', resource: 'machines', name, details });
      }
      return { findings, obstacles, fingerprint, impact: null };
    };
    return this.changes.commit(caller, work, IMPORT_LIMITS);
  }

  private applySite(change: Change, { imported, query }: Job, findings: Findings): Promise<boolean> {
    return applySite(change, imported, query, { networks: this.networks, store: this.store }, findings);
  }

  private async plan(db: Transaction, { caller, imported, query }: Job, findings: Findings): Promise<MachinePlan> {
    const surroundings = await readSurroundings(db, this.settings.links);
    const plan = await planMachines(withoutFaultyLines(imported), surroundings, query, findings);
    if (!holdsRole(caller, 'admin') && plan.edits.some(choosesWhatBoots))
      throw new Problem(403, 'Only an administrator may import records that name a script or a kernel to boot.');
    return plan;
  }
}

/** In a Smee mode such a record is an image and a rule in one. */
function choosesWhatBoots({ before, after: { netboot } }: Edit): boolean {
  return (
    Boolean(netboot?.script ?? netboot?.scriptUrl ?? netboot?.osie) && !isDeepStrictEqual(before?.netboot, netboot)
  );
}

function requireRights(caller: Caller, { networks, entitlements, installers }: ImportQuery): void {
  if (holdsRole(caller, 'admin')) return;
  const refused = [
    networks !== 'skip' && 'import networks',
    entitlements === 'true' && 'import images and rules',
    installers === 'true' && "let an import make an installer a machine's default",
  ].find(Boolean);
  if (refused) throw new Problem(403, `Only an administrator may ${refused}.`);
}
