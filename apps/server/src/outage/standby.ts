import { join } from 'node:path';
import { log } from '../common/log.ts';
import { Coalesced } from '../common/serial.ts';
import {
  appendStandby,
  readStandby,
  removeStandby,
  type StandbyEntry,
  type StandbyState,
  writeStandby,
} from './standby-file.ts';

const GATHER_MS = 50;
const RETRY_MS = 5000;
/** The file is written anew once its appends are longer than this, and than the rest of it. */
const MIN_APPENDED = 4 * 1024 * 1024;

/** Keeps on disk, and current, what the workers need in order to start while PostgreSQL is away. */
export class Standby {
  private readonly path: string;
  private reading: Promise<StandbyState | undefined> | undefined;
  private current: (() => StandbyState) | undefined;
  private readonly writing = new Coalesced(() => this.write());
  private waiting: StandbyEntry[] = [];
  /** How much more may be appended. At none, the next write is of the whole. */
  private room = 0;
  private failing = false;
  private timer: NodeJS.Timeout | undefined;

  /** `database` names the server's database. Without one nothing is kept, since the embedded one is never away at a start. */
  constructor(
    dataDir: string,
    private readonly database: string | undefined,
  ) {
    this.path = join(dataDir, 'standby.ndjson');
  }

  /** What the last run left. Undefined once this run keeps its own. */
  saved(): Promise<StandbyState | undefined> {
    if (this.database === undefined || this.current) return Promise.resolve(undefined);
    return (this.reading ??= readStandby(this.path, this.database));
  }

  /** `current` must already hold whatever has been given to `note` or `store`. */
  async keep(current: () => StandbyState): Promise<void> {
    if (this.database === undefined) return;
    this.current = current;
    this.reading = undefined;
    await this.writing.run();
  }

  /** Stores it shortly, with others. */
  note(entry: StandbyEntry): void {
    if (!this.current) return;
    this.waiting.push(entry);
    this.writeIn(GATHER_MS);
  }

  /** Resolves once no start could read the file without it. Never rejects. */
  async store(entry: StandbyEntry): Promise<void> {
    if (!this.current) return;
    this.waiting.push(entry);
    // While it is failing there is no file, unless an attempt that is under way makes one.
    if (this.failing) await this.writing.idle();
    if (!this.failing) await this.writing.run();
  }

  async stop(): Promise<void> {
    await this.writing.run();
    this.current = undefined;
    clearTimeout(this.timer);
  }

  private writeIn(delayMs: number): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      void this.writing.run();
    }, delayMs).unref();
  }

  private async write(): Promise<void> {
    const { path, database, current, waiting } = this;
    if (!current || database === undefined) return;
    this.waiting = [];
    try {
      if (this.room <= 0) this.room = Math.max(await writeStandby(path, database, current()), MIN_APPENDED);
      else if (waiting.length > 0) this.room -= await appendStandby(path, waiting);
      if (this.failing) log('info', `${path} is being kept again.`);
      this.failing = false;
    } catch (error) {
      const risk = 'Until it can, a restart needs the database';
      if (!this.failing) log('warn', `${path} cannot be written: ${(error as Error).message}. ${risk}.`);
      this.failing = true;
      this.room = 0;
      // One that is behind could arm a spent boot-once again, which is worse than having none.
      await removeStandby(path).catch(() => undefined);
      clearTimeout(this.timer);
      this.timer = undefined;
      this.writeIn(RETRY_MS);
    }
  }
}
