import type { ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import type { WorkerConfig, WorkerName } from '../config.ts';
import { type DropCount, type FromWorker, HEARTBEAT_MS, type ToWorker, type WorkerState } from '../messages.ts';
import type { Launcher } from './launcher.ts';

const FIRST_RESTART_MS = 100;
const SLOWEST_RESTART_MS = 5000;
/** A run this long counts as healthy, and the next restart is quick again. */
const HEALTHY_RUN_MS = 10_000;
const SHAKY_FOR_MS = 10 * 60_000;
const MAX_MISSED_HEARTBEATS = 15;
/** A worker is silent until it has read its state, which is tens of megabytes for a large fleet. */
const EXTRA_HEARTBEATS_AT_START = 45;
const EXIT_WAIT_MS = 1500;

export interface WorkerStatus {
  name: WorkerName;
  state: 'starting' | 'running' | 'restarting' | 'stopped';
  pid: number | null;
  restarts: number;
  lastError: string | null;
  /** It has ended or hung in the last ten minutes. */
  shaky: boolean;
  drops: DropCount[];
}

export interface WorkerHooks {
  currentState(): WorkerState;
  onMessage(message: FromWorker): void;
  onStatus(): void;
  /** Not called again while it keeps ending for the same reason. */
  onCrash(reason: string): void;
}

/** A worker could not start. The message says why, and how to fix it. */
export class WorkerStartError extends Error {}

/** Runs one worker as a child process, and starts it again when it ends or hangs. */
export class WorkerProcess {
  /** Names the spool files of the current run. */
  stream: string | undefined;

  private child: ChildProcess | undefined;
  private state: WorkerStatus['state'] = 'stopped';
  private restarts = 0;
  private restartDelay = FIRST_RESTART_MS;
  private restartTimer: NodeJS.Timeout | undefined;
  private lastError: string | null = null;
  private crashedAt = -Infinity;
  private readonly drops = new Map<string, DropCount>();
  private applied = -1;
  /** Each is settled when the worker obeys its revision, or ends: its successor starts from the newest state. */
  private waiting: { revision: number; settle(): void }[] = [];
  private readonly pings: (() => void)[] = [];

  constructor(
    readonly name: WorkerName,
    private readonly launcher: Launcher,
    private readonly config: WorkerConfig,
    private readonly hooks: WorkerHooks,
  ) {}

  get status(): WorkerStatus {
    const { name, state, restarts, lastError } = this;
    const shaky = performance.now() - this.crashedAt < SHAKY_FOR_MS;
    return { name, state, restarts, lastError, shaky, pid: this.child?.pid ?? null, drops: [...this.drops.values()] };
  }

  async start(): Promise<void> {
    this.state = 'starting';
    this.spawn();
    await this.obeys(0);
    if (this.status.state !== 'running') throw new WorkerStartError(this.lastError ?? 'It was stopped while starting.');
  }

  send(message: ToWorker): void {
    // The callback swallows the error of a worker that has just died; `close` deals with that.
    if (this.child?.connected) this.child.send(message, () => undefined);
  }

  obeys(revision: number): Promise<void> {
    if (!this.child || this.applied >= revision) return Promise.resolve();
    return new Promise((settle) => this.waiting.push({ revision, settle }));
  }

  /** Resolves once it has obeyed every message sent so far, or has ended. */
  caughtUp(): Promise<void> {
    if (!this.child) return Promise.resolve();
    this.send({ type: 'ping' });
    return new Promise((settle) => this.pings.push(settle));
  }

  async stop(graceMs: number): Promise<void> {
    this.state = 'stopped';
    clearTimeout(this.restartTimer);
    this.send({ type: 'stop', graceMs });
    const deadline = setTimeout(() => this.child?.kill('SIGKILL'), graceMs + EXIT_WAIT_MS);
    await this.obeys(Infinity);
    clearTimeout(deadline);
  }

  private spawn(): void {
    const { config } = this;
    const child = this.launcher.take(this.name);
    const startedAt = performance.now();
    let failure: string | undefined;
    let missed = -EXTRA_HEARTBEATS_AT_START;
    // Ticks are counted, not timed, so a stalled or suspended control process blames no worker.
    const watchdog = setInterval(() => {
      if (++missed < MAX_MISSED_HEARTBEATS) return;
      failure = `The ${this.name} worker stopped responding.`;
      child.kill('SIGKILL');
    }, HEARTBEAT_MS);

    child.on('message', (message: FromWorker) => {
      missed = 0;
      if (message.type === 'failed') failure = message.message;
      else this.receive(message);
    });
    child.on('error', (error) => (failure = `The ${this.name} worker could not be started: ${error.message}`));
    child.on('close', (code, signal) => {
      clearInterval(watchdog);
      if (performance.now() - startedAt > HEALTHY_RUN_MS) this.restartDelay = FIRST_RESTART_MS;
      this.ended(failure ?? `The ${this.name} worker ended with ${signal ?? `status ${code}`}.`);
    });

    this.child = child;
    this.applied = -1;
    this.stream = `${config.nodeId}-${this.name}-${randomBytes(5).toString('hex')}`;
    this.send({ type: 'start', config, stream: this.stream, state: this.hooks.currentState() });
  }

  private receive(message: FromWorker): void {
    if (message.type === 'applied') {
      if (this.state === 'starting' || this.state === 'restarting') {
        this.state = 'running';
        this.hooks.onStatus();
      }
      this.applied = message.revision;
      this.settleUpTo(message.revision);
    } else if (message.type === 'pong') {
      this.pings.shift()?.();
    } else if (message.type === 'heartbeat' && message.drops.length > 0) {
      for (const drop of message.drops) {
        this.drops.set(drop.reason, { ...drop, count: drop.count + (this.drops.get(drop.reason)?.count ?? 0) });
      }
      this.hooks.onStatus();
    }
    this.hooks.onMessage(message);
  }

  private ended(reason: string): void {
    this.child = undefined;
    this.stream = undefined;
    const repeated = reason === this.lastError && this.restartDelay > FIRST_RESTART_MS;
    if (this.state !== 'stopped') this.lastError = reason;
    if (this.state === 'starting') this.state = 'stopped';
    if (this.state !== 'stopped') {
      this.state = 'restarting';
      this.restarts++;
      this.crashedAt = performance.now();
      this.restartTimer = setTimeout(() => this.spawn(), this.restartDelay);
      this.restartDelay = Math.min(this.restartDelay * 2, SLOWEST_RESTART_MS);
      if (!repeated) this.hooks.onCrash(reason);
      this.hooks.onStatus();
    }
    this.settleUpTo(Infinity);
    for (const settle of this.pings.splice(0)) settle();
  }

  private settleUpTo(revision: number): void {
    const settled = this.waiting.filter((waiter) => waiter.revision <= revision);
    this.waiting = this.waiting.filter((waiter) => waiter.revision > revision);
    for (const { settle } of settled) settle();
  }
}
