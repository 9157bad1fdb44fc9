import { EventEmitter } from 'node:events';
import { mkdir } from 'node:fs/promises';
import type { Lease, LeaseWrite } from '@bootline/dhcp';
import type { IndexedSnapshot, SnapshotChange } from '@bootline/policy';
import type { Selection } from '@bootline/timeline';
import { PacketDrain, type PacketStore } from '../capture/packet-drain.ts';
import type { Claim } from '../claim.ts';
import { Claims } from '../claims.ts';
import { clock } from '../clock.ts';
import { type Link, type Reach, WORKER_NAMES, type WorkerConfig, type WorkerName } from '../config.ts';
import { type LeaseDatabase, LeaseKeeper } from '../leases/lease-keeper.ts';
import type { ServerSighting } from '../leases/other-servers.ts';
import { RenewalDrain } from '../leases/renewal-drain.ts';
import type { FileFetched, FromWorker, ToWorker } from '../messages.ts';
import { type LentImage, LentImages } from '../outside/lent-images.ts';
import { Selections } from '../selections.ts';
import { SpoolReader } from '../spool/spool-reader.ts';
import type { Launcher } from './launcher.ts';
import { WorkerProcess, type WorkerStatus } from './worker-process.ts';

/** What the workers know beside the snapshot. Each list is oldest first, and may name a thing more than once. */
export interface Memories {
  /** As the database has them, without the renewals of an outage. */
  leases: Lease[];
  claims: Claim[];
  selections: Selection[];
}

export interface DataPlaneOptions {
  launcher: Launcher;
  config: WorkerConfig;
  /** Kept current by the caller; a restarted worker gets a copy of it. */
  snapshot: IndexedSnapshot;
  selections: Selection[];
  claims: Claim[];
  /** Without this, leases last as long as the data plane. */
  leases?: { stored: Lease[]; database: LeaseDatabase; saveRenewals(renewals: Lease[]): Promise<Lease[]> };
  /** Without this, captured packets are discarded. */
  storePackets?: PacketStore;
}

interface DataPlaneEvents {
  /** There are new events in the spool. */
  spooled: [];
  status: [];
  message: [sender: WorkerName, message: FromWorker];
  crash: [reason: string];
  /** Leases have reached the database. */
  leases: [];
  /** They could not. Emitted once for each spell of failures. */
  leaseFault: [error: Error];
  /** An addition to `memories`. What is `adopted` came from the database or another node. */
  remembered: [added: Partial<Memories>, how?: 'adopted'];
  otherServer: [sighting: ServerSighting];
}

/** The control side of the workers: it runs them, hands them changes, and passes claims between them. */
export class DataPlane extends EventEmitter<DataPlaneEvents> {
  readonly spool: SpoolReader;
  /** Our addresses on which the syslog receiver listens. */
  syslogAddresses: string[] = [];
  readonly packets: PacketDrain;
  private readonly workers: WorkerProcess[];
  private readonly selections: Selections;
  private readonly claims: Claims;
  private readonly leases: LeaseKeeper;
  private readonly renewals: RenewalDrain;
  private databaseAway = false;
  private published: number;
  private readonly lent = new LentImages();

  constructor(private readonly options: DataPlaneOptions) {
    super();
    const { launcher, config, snapshot } = options;
    this.published = snapshot.revision;
    this.selections = new Selections(options.selections);
    this.claims = new Claims(options.claims);
    const isLive = (stream: string): boolean => this.workers.some((worker) => worker.stream === stream);
    this.spool = new SpoolReader(config.spoolDir, isLive);
    this.packets = new PacketDrain(config.spoolDir, isLive, options.storePackets);
    this.leases = new LeaseKeeper({
      spoolDir: config.spoolDir,
      stored: options.leases?.stored ?? [],
      database: options.leases?.database,
      isLive: (stream) => this.dhcp?.stream === stream,
      onChange: () => this.emit('leases'),
      onFault: (error) => this.emit('leaseFault', error),
    });
    this.renewals = new RenewalDrain({
      spoolDir: config.spoolDir,
      isLive: (stream) => this.dhcp?.stream === stream,
      save: async (renewals) => this.adoptLeases((await options.leases?.saveRenewals(renewals)) ?? []),
      onFault: (error) => this.emit('leaseFault', error),
    });
    this.workers = WORKER_NAMES.map(
      (name) =>
        new WorkerProcess(name, launcher, config, {
          currentState: () => ({
            snapshot: snapshot.toSnapshot(),
            selections: name === 'dhcp' ? this.selections.all() : [],
            claims: this.claims.all(),
            lent: this.lent.all(),
            clockJumps: clock.jumps,
            syslogAddresses: name === 'http' ? [] : this.syslogAddresses,
            leases: name === 'dhcp' ? this.leases.current(this.networkIds) : undefined,
            databaseAway: this.databaseAway,
          }),
          onMessage: (message) => this.receive(name, message),
          onStatus: () => this.emit('status'),
          onCrash: (reason) => this.emit('crash', reason),
        }),
    );
  }

  get status(): WorkerStatus[] {
    return this.workers.map((worker) => worker.status);
  }

  /** Resolves once every worker is listening. If one cannot, none is left running. */
  async start(): Promise<void> {
    await mkdir(this.options.config.spoolDir, { recursive: true, mode: 0o700 });
    await this.leases.start();
    if (this.options.config.leaseStore === 'database') await this.renewals.start();
    await this.packets.prepare();
    const results = await Promise.allSettled(this.workers.map((worker) => worker.start()));
    const failure = results.find((result) => result.status === 'rejected');
    if (!failure) return this.packets.start();
    await this.stop(0);
    throw failure.reason;
  }

  /** Resolves once the next packet will obey the change. */
  async publish(change: SnapshotChange): Promise<void> {
    if (change.edits.networks?.remove.length) this.leases.forgetAllBut(this.networkIds);
    this.tellAll({ type: 'change', change });
    // After a restore the revision may go back, and then does not show who has obeyed.
    if (change.revision <= this.published) await Promise.all(this.workers.map((worker) => worker.caughtUp()));
    this.published = change.revision;
    await Promise.all(this.workers.map((worker) => worker.obeys(change.revision)));
  }

  /** The workers move their sockets to suit, and name the new addresses from their next answer on. */
  async setLinks(links: Link[], reach?: Reach): Promise<void> {
    Object.assign(this.options.config, { links }, reach);
    this.tellAll({ type: 'links', links, reach });
    await Promise.all(this.workers.map((worker) => worker.caughtUp()));
  }

  /** The DHCP worker made these itself, but may have been restarted since. */
  remember(selections: Selection[]): void {
    this.shareSelections(selections);
  }

  memories(): Memories {
    const leases = this.leases.current(this.networkIds);
    return { leases, claims: this.claims.all(), selections: this.selections.all() };
  }

  setDatabaseAway(away: boolean): void {
    this.databaseAway = this.renewals.paused = away;
    this.dhcp?.send({ type: 'database', away });
  }

  /** These boots have started their images, and the snapshot shows whatever follows from that. */
  markRecorded(bootIds: string[]): void {
    const claims = bootIds.flatMap((bootId) => this.claims.recordedClaim(bootId) ?? []);
    if (claims.length > 0) this.shareClaims(claims);
  }

  /** Passes on those of these stored leases that the DHCP worker has not heard of. */
  async adoptLeases(stored: Lease[]): Promise<void> {
    const leases = stored.filter((lease) => this.leases.isNews(lease));
    if (leases.length === 0) return;
    for (const lease of leases) {
      this.leases.note(lease);
      this.dhcp?.send({ type: 'lease-changed', lease });
    }
    this.emit('remembered', { leases }, 'adopted');
    this.emit('leases');
    await this.dhcp?.caughtUp();
  }

  tellFetched(message: FileFetched): void {
    this.tellAll(message);
  }

  adoptSelections(selections: Selection[]): void {
    this.shareSelections(selections, 'adopted');
  }

  adoptClaims(claims: Claim[]): void {
    this.shareClaims(claims, { how: 'adopted' });
  }

  adoptLent(lent: LentImage): void {
    this.lent.add(lent);
    this.tellAll({ type: 'lent', lent });
  }

  /** The outside APIs are asked afresh about every machine. */
  forgetOutsideAnswers(): void {
    this.tellAll({ type: 'forget-outside' });
  }

  /** Brings the database up to date with the leases that have been acknowledged. Never call it in a transaction. */
  ingestLeases(): Promise<void> {
    return this.leases.ingest();
  }

  /** For a lease that was changed in the database. Resolves once the next packet will obey it. */
  async publishLease(lease: Lease): Promise<void> {
    this.leases.note(lease);
    this.dhcp?.send({ type: 'lease-changed', lease });
    this.emit('remembered', { leases: [lease] });
    await this.dhcp?.caughtUp();
  }

  async stop(graceMs: number): Promise<void> {
    this.packets.stop();
    await Promise.all(this.workers.map((worker) => worker.stop(graceMs)));
    await Promise.all([this.leases.stop(), this.renewals.stop()]);
  }

  private get dhcp(): WorkerProcess | undefined {
    return this.workers.find(({ name }) => name === 'dhcp');
  }

  private get networkIds(): Set<string> {
    return new Set(this.options.snapshot.networks.map(({ id }) => id));
  }

  private async commitLeases(batch: number, writes: LeaseWrite[]): Promise<void> {
    const asker = this.dhcp?.stream;
    const result = await this.leases.commit(writes);
    if ('refusals' in result) {
      const refused = new Map(result.refusals.map(({ address, current }) => [address, current]));
      const leases = writes.flatMap((write) =>
        refused.has(write.address) ? (refused.get(write.address) ?? []) : write,
      );
      this.emit('remembered', { leases });
    }
    // A restarted worker numbers its batches afresh, and would take this answer for its own.
    if (this.dhcp?.stream === asker) this.dhcp?.send({ type: 'leases-committed', batch, result });
  }

  private tellAll(message: ToWorker, except?: WorkerName): void {
    for (const worker of this.workers) if (worker.name !== except) worker.send(message);
  }

  private shareSelections(selections: Selection[], how?: 'adopted'): void {
    for (const selection of selections) this.selections.add(selection);
    this.dhcp?.send({ type: 'selections', selections });
    this.emit('remembered', { selections }, how);
  }

  private shareClaims(claims: Claim[], { sender, how }: { sender?: WorkerName; how?: 'adopted' } = {}): void {
    for (const claim of claims) this.claims.add(claim);
    this.tellAll({ type: 'claims', claims }, sender);
    this.emit('remembered', { claims }, how);
  }

  private receive(sender: WorkerName, message: FromWorker): void {
    this.emit('message', sender, message);
    switch (message.type) {
      case 'spooled':
        this.packets.giveWay();
        return void this.emit('spooled');
      case 'chosen':
        this.selections.add(message.selection);
        return void this.emit('remembered', { selections: [message.selection] });
      case 'other-server':
        return void this.emit('otherServer', message.sighting);
      case 'commit-leases':
        return void this.commitLeases(message.batch, message.writes);
      case 'claims':
        return this.shareClaims(message.claims, { sender });
      case 'syslog-addresses':
        this.syslogAddresses = message.addresses;
        return this.tellAll(message, sender);
      case 'lent':
        this.lent.add(message.lent);
        return this.tellAll(message, sender);
      default:
      // The rest is for the worker's own `WorkerProcess`, or for those who listen to `message`.
    }
  }
}
