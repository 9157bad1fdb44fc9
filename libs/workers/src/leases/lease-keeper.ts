import { mkdir } from 'node:fs/promises';
import type { Lease, LeaseWrite } from '@bootline/dhcp';
import { SpoolReader } from '../spool/spool-reader.ts';
import type { Refusal } from './commit-queue.ts';
import { leaseLogDir, replayLeaseLog } from './lease-log.ts';
import type { CommitResult } from './remote-commits.ts';

const INGEST_EVERY_MS = 500;
/** A longer backlog waits for the next pass, so that neither a reader nor a stop is held up by it. */
const INGEST_BUDGET_MS = 1000;
/** A worker gives up on a slow commit and sends the next; those must not pile up behind a database that hangs. */
const MAX_OPEN_COMMITS = 4;

/** Each call names an address at most once. */
export interface LeaseDatabase {
  /** Stores leases that are already durable in the log. An older copy of a lease changes nothing. */
  save(leases: Lease[]): Promise<void>;
  /** Resolves once committed. Refuses an address that holds another client's lease which the writer did not know of. */
  commit(writes: LeaseWrite[]): Promise<Refusal[]>;
}

export interface LeaseKeeperOptions {
  spoolDir: string;
  stored: Lease[];
  /** Without one, leases last as long as this process. */
  database: LeaseDatabase | undefined;
  isLive(stream: string): boolean;
  onChange(): void;
  onFault(error: Error): void;
}

/** The control side of leases: it carries them to the database, and holds a copy for the next DHCP worker. */
export class LeaseKeeper {
  private readonly leases = new Map<string, Lease>();
  private readonly directory: string;
  private readonly log: SpoolReader<Lease>;
  private timer: NodeJS.Timeout | undefined;
  private lastPass: Promise<void> = Promise.resolve();
  private nextPass: Promise<void> | undefined;
  private failing = false;
  private commitsFailing = false;
  private openCommits = 0;

  constructor(private readonly options: LeaseKeeperOptions) {
    this.directory = leaseLogDir(options.spoolDir);
    this.log = new SpoolReader<Lease>(this.directory, options.isLive);
    for (const lease of options.stored) this.note(lease);
  }

  async start(): Promise<void> {
    await mkdir(this.directory, { recursive: true, mode: 0o700 });
    this.timer = setInterval(() => void this.ingest(), INGEST_EVERY_MS).unref();
  }

  async stop(): Promise<void> {
    if (!this.timer) return;
    clearInterval(this.timer);
    this.timer = undefined;
    await this.ingest();
  }

  /** All that a new worker has to know, with what its predecessor logged and nobody has read yet. */
  current(networkIds: ReadonlySet<string>): Lease[] {
    for (const lease of replayLeaseLog(this.directory)) this.note(lease);
    this.forgetAllBut(networkIds);
    return [...this.leases.values()];
  }

  forgetAllBut(networkIds: ReadonlySet<string>): void {
    for (const { address, networkId } of this.leases.values())
      if (!networkIds.has(networkId)) this.leases.delete(address);
  }

  isNews({ address, updatedAt }: Lease): boolean {
    return updatedAt > (this.leases.get(address)?.updatedAt ?? 0);
  }

  note(lease: Lease): void {
    keepNewest(this.leases, lease);
  }

  /** Resolves when what was logged before this call is in the database, or the attempt has failed. */
  ingest(): Promise<void> {
    return (this.nextPass ??= this.lastPass =
      this.lastPass.then(async () => {
        this.nextPass = undefined;
        try {
          await this.readLog();
          this.failing = false;
        } catch (error) {
          if (!this.failing) this.options.onFault(error as Error);
          this.failing = true;
        }
      }));
  }

  async commit(writes: LeaseWrite[]): Promise<CommitResult> {
    const { database } = this.options;
    if (!database) return { error: 'there is no database' };
    if (this.openCommits >= MAX_OPEN_COMMITS) return { error: 'the database is not answering' };
    this.openCommits++;
    try {
      const refusals = await database.commit(writes);
      const refused = new Set(refusals.map(({ address }) => address));
      for (const { replaces, ...lease } of writes)
        if (!refused.has(lease.address)) this.leases.set(lease.address, lease);
      for (const { current } of refusals) if (current) this.leases.set(current.address, current);
      this.commitsFailing = false;
      this.options.onChange();
      return { refusals };
    } catch (error) {
      if (!this.commitsFailing) this.options.onFault(error as Error);
      this.commitsFailing = true;
      return { error: 'the database refused them or cannot be reached' };
    } finally {
      this.openCommits--;
    }
  }

  private async readLog(): Promise<void> {
    const deadline = performance.now() + INGEST_BUDGET_MS;
    for (let more = true; more && performance.now() < deadline;) {
      const batch = await this.log.next();
      if (!batch) return;
      const newest = new Map<string, Lease>();
      // The reader parses lines of JSON, and knows nothing of what they hold.
      for (const lease of batch.events) keepNewest(newest, lease);
      for (const lease of newest.values()) this.note(lease);
      if (newest.size > 0) {
        await this.options.database?.save([...newest.values()]);
        this.options.onChange();
      }
      await batch.commit();
      more = batch.more;
    }
  }
}

function keepNewest(leases: Map<string, Lease>, lease: Lease): void {
  if (lease.updatedAt >= (leases.get(lease.address)?.updatedAt ?? 0)) leases.set(lease.address, lease);
}
