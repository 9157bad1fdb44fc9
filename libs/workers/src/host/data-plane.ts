import { EventEmitter } from 'node:events';
import { mkdir } from 'node:fs/promises';
import type { IndexedSnapshot, SnapshotChange } from '@bootline/policy';
import type { Selection } from '@bootline/timeline';
import { type Claim, Claims } from '../claims.ts';
import { WORKER_NAMES, type WorkerConfig, type WorkerName } from '../config.ts';
import type { FromWorker } from '../messages.ts';
import { Selections } from '../selections.ts';
import { SpoolReader } from '../spool/spool-reader.ts';
import { WorkerProcess, type WorkerStatus } from './worker-process.ts';

export interface DataPlaneOptions {
  /** The built form of this library's `main.ts`. */
  script: string;
  config: WorkerConfig;
  /** Kept current by the caller; a restarted worker gets a copy of it. */
  snapshot: IndexedSnapshot;
  selections: Selection[];
  claims: Claim[];
}

interface DataPlaneEvents {
  /** There are new events in the spool. */
  spooled: [];
  status: [];
  crash: [reason: string];
}

/** The control side of the workers: it runs them, hands them changes, and passes claims between them. */
export class DataPlane extends EventEmitter<DataPlaneEvents> {
  readonly spool: SpoolReader;
  private readonly workers: WorkerProcess[];
  private readonly selections: Selections;
  private readonly claims: Claims;

  constructor(private readonly options: DataPlaneOptions) {
    super();
    const { script, config, snapshot } = options;
    this.selections = new Selections(options.selections);
    this.claims = new Claims(options.claims);
    this.spool = new SpoolReader(config.spoolDir, (stream) => this.workers.some((worker) => worker.stream === stream));
    this.workers = WORKER_NAMES.map(
      (name) =>
        new WorkerProcess(name, script, config, {
          currentState: () => ({
            snapshot: snapshot.toSnapshot(),
            selections: name === 'dhcp' ? this.selections.all() : [],
            claims: this.claims.all(),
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
    const results = await Promise.allSettled(this.workers.map((worker) => worker.start()));
    const failure = results.find((result) => result.status === 'rejected');
    if (!failure) return;
    await this.stop(0);
    throw failure.reason;
  }

  /** Resolves once the next packet will obey the change. */
  async publish(change: SnapshotChange): Promise<void> {
    for (const worker of this.workers) worker.send({ type: 'change', change });
    await Promise.all(this.workers.map((worker) => worker.obeys(change.revision)));
  }

  /** The DHCP worker made these itself, but may have been restarted since. */
  remember(selections: Selection[]): void {
    for (const selection of selections) this.selections.add(selection);
    this.workers.find(({ name }) => name === 'dhcp')?.send({ type: 'selections', selections });
  }

  async stop(graceMs: number): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.stop(graceMs)));
  }

  private receive(sender: WorkerName, message: FromWorker): void {
    if (message.type === 'spooled') this.emit('spooled');
    if (message.type !== 'claims') return;
    for (const claim of message.claims) this.claims.add(claim);
    for (const worker of this.workers) if (worker.name !== sender) worker.send(message);
  }
}
