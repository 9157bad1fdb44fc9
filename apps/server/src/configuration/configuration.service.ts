import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { type ApplyQuery, type ConfigurationResult, MAX_CONFIGURATION_BYTES } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/caller.ts';
import { ChangesService } from '../changes/changes.service.ts';
import { Serial } from '../common/serial.ts';
import { FileStore } from '../files/file-store.ts';
import { Problem } from '../http/problem.ts';
import { wholeBody } from '../http/whole-body.ts';
import { Previewed } from '../impact/previewed.ts';
import { NetworksService } from '../networks/networks.service.ts';
import { Settings } from '../settings.ts';
import { WorkersService } from '../workers/workers.service.ts';
import { applyAdapters } from './apply-adapters.ts';
import { applyImages } from './apply-images.ts';
import { applyMachines } from './apply-machines.ts';
import { applyNetworks } from './apply-networks.ts';
import { applyRules } from './apply-rules.ts';
import { readConfigurationFile } from './read-file.ts';
import { Report, type Run } from './report.ts';
import { readStored, type Stored, toConfiguration } from './stored.ts';
import { writeConfigurationFile } from './write-file.ts';

/** The largest file takes more than the usual minute on a busy host. */
const LIMITS = { timeout: 10 * 60_000 };

@Injectable()
export class ConfigurationService {
  /** A large file takes hundreds of megabytes while it is read. */
  private readonly serial = new Serial();

  constructor(
    private readonly prisma: PrismaClient,
    private readonly changes: ChangesService,
    private readonly networks: NetworksService,
    private readonly store: FileStore,
    private readonly workers: WorkersService,
    private readonly settings: Settings,
  ) {}

  async export(): Promise<string> {
    const stored = await this.prisma.$transaction(readStored, { isolationLevel: 'RepeatableRead' });
    return writeConfigurationFile(toConfiguration(stored));
  }

  async apply(actor: Actor, request: IncomingMessage, query: ApplyQuery): Promise<ConfigurationResult> {
    const bytes = await wholeBody(request, MAX_CONFIGURATION_BYTES);
    return this.serial.run(() => this.applyBytes(actor, bytes, query));
  }

  private async applyBytes(actor: Actor, bytes: Buffer, query: ApplyQuery): Promise<ConfigurationResult> {
    const file = await readConfigurationFile(bytes);
    const [dryRun, prune] = [query.dryRun === 'true', query.prune === 'true'];
    const report = new Report(file.faults);
    const { changes, kept, warnings } = report;
    const result: ConfigurationResult = { dryRun, changes, kept, warnings, fingerprint: '', impact: null };
    await this.workers.ingestLeases();
    try {
      await this.changes.commit(
        { ...actor, dryRun },
        async (change) => {
          const stored = await readStored(change.db);
          await this.applySections({ ...file, change, stored, prune, report });
          if (file.faults.any) throw file.faults.toProblem();
          result.fingerprint = fingerprintOf(stored, report);
          if (query.fingerprint !== undefined && query.fingerprint !== result.fingerprint) {
            throw new Problem(
              409,
              'Nothing was applied: the server or the file has changed since the difference was shown. Apply it again.',
            );
          }
        },
        LIMITS,
      );
    } catch (error) {
      if (!(error instanceof Previewed)) throw error;
      result.impact = error.impact;
    }
    return result;
  }

  /** A step goes on after an earlier one's faults, to find its own. They are all rolled back together. */
  private async applySections(run: Run): Promise<void> {
    await applyNetworks(run, this.networks);
    await applyImages(run, this.store);
    await applyRules(run);
    await applyMachines(run, { links: this.settings.links, adapters: await applyAdapters(run) });
  }
}

/** Not the revision, which every sign-in raises. */
function fingerprintOf({ images, ...rest }: Stored, { changes }: Report): string {
  const versions = images.map(({ id, rowVersion }) => [id, rowVersion]);
  return createHash('sha256')
    .update(JSON.stringify([rest, versions, changes]))
    .digest('hex');
}
