import { EventEmitter } from 'node:events';
import { mkdir } from 'node:fs/promises';
import type { Lease, LeaseWrite } from '@bootline/dhcp';
import type { IndexedSnapshot, SnapshotChange } from '@bootline/policy';
import type { Selection } from '@bootline/timeline';
import { PacketDrain, type PacketStore } from '../capture/packet-drain.ts';
import { type Claim, Claims } from '../claims.ts';
import { clock } from '../clock.ts';
import { type Link, WORKER_NAMES, type WorkerConfig, type WorkerName } from '../config.ts';
import { type LeaseDatabase, LeaseKeeper } from '../leases/lease-keeper.ts';
import type { ServerSighting } from '../leases/other-servers.ts';
import type { FromWorker } from '../messages.ts';
import { LentImages } from '../outside/lent-images.ts';
import { Selections } from '../selections.ts';
import { SpoolReader } from '../spool/spool-reader.ts';
import type { Launcher } from './launcher.ts';
import { WorkerProcess, type WorkerStatus } from './worker-process.ts';

export interface DataPlaneOptions {
  launcher: Launcher;
  config: WorkerConfig;
  /** Kept current by the caller; a restarted worker gets a copy of it. */
  snapshot: IndexedSnapshot;
  selections: Selection[];
  claims: Claim[];
  /** Without this, leases last as long as the data plane. */
  leases?: { stored: Lease[]; database: LeaseDatabase };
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
  private readonly lent = new LentImages();

  constructor(private readonly options: DataPlaneOptions) {
    super();
    const { launcher, config, snapshot } = options;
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
    for (const worker of this.workers) worker.send({ type: 'change', change });
    await Promise.all(this.workers.map((worker) => worker.obeys(change.revision)));
  }

  /** The workers move their sockets to suit, and name the new addresses from their next answer on. */
  setLinks(links: Link[]): void {
    this.options.config.links = links;
    for (const worker of this.workers) worker.send({ type: 'links', links });
  }

  /** The DHCP worker made these itself, but may have been restarted since. */
  remember(selections: Selection[]): void {
    for (const selection of selections) this.selections.add(selection);
    this.dhcp?.send({ type: 'selections', selections });
  }

  /** The outside APIs are asked afresh about every machine. */
  forgetOutsideAnswers(): void {
    for (const worker of this.workers) worker.send({ type: 'forget-outside' });
  }

  /** Brings the database up to date with the leases that have been acknowledged. Never call it in a transaction. */
  ingestLeases(): Promise<void> {
    return this.leases.ingest();
  }

  /** For a lease that was changed in the database. Resolves once the next packet will obey it. */
  async publishLease(lease: Lease): Promise<void> {
    this.leases.note(lease);
    this.dhcp?.send({ type: 'lease-changed', lease });
    await this.dhcp?.caughtUp();
  }

  async stop(graceMs: number): Promise<void> {
    this.packets.stop();
    await Promise.all(this.workers.map((worker) => worker.stop(graceMs)));
    await this.leases.stop();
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
    // A restarted worker numbers its batches afresh, and would take this answer for its own.
    if (this.dhcp?.stream === asker) this.dhcp?.send({ type: 'leases-committed', batch, result });
  }

  private receive(sender: WorkerName, message: FromWorker): void {
    this.emit('message', sender, message);
    if (message.type === 'spooled') {
      this.packets.giveWay();
      this.emit('spooled');
    }
    if (message.type === 'other-server') this.emit('otherServer', message.sighting);
    if (message.type === 'commit-leases') void this.commitLeases(message.batch, message.writes);
    if (message.type === 'syslog-addresses') this.syslogAddresses = message.addresses;
    else if (message.type === 'lent') this.lent.add(message.lent);
    else if (message.type === 'claims') for (const claim of message.claims) this.claims.add(claim);
    else return;
    for (const worker of this.workers) if (worker.name !== sender) worker.send(message);
  }
}
