import { type ChildProcess, fork } from 'node:child_process';
import { getPriority, setPriority } from 'node:os';
import { WORKER_NAMES, type WorkerName } from '../config.ts';

/** In steps of `nice`. */
const DHCP_HEAD_START = 10;
const HIGHEST_PRIORITY = -20;

/** Makes the workers' processes. One does nothing, and holds no port, until it is sent `start`. */
export class Launcher {
  private readonly early = new Map<WorkerName, ChildProcess>();

  /** `script` is the built form of this library's `main.ts`. */
  constructor(private readonly script: string) {}

  /** Lets the workers load their code while the caller is still gathering their state. */
  launchEarly(): void {
    for (const name of WORKER_NAMES) {
      const child = this.fork(name);
      const forget = (): void => void (this.early.get(name) === child && this.early.delete(name));
      this.early.set(name, child.on('error', forget).on('exit', forget));
    }
  }

  take(name: WorkerName): ChildProcess {
    const child = this.early.get(name) ?? this.fork(name);
    this.early.delete(name);
    return child;
  }

  /** Ends those that were never taken. */
  discard(): void {
    for (const child of this.early.values()) child.kill('SIGKILL');
    this.early.clear();
  }

  private fork(name: WorkerName): ChildProcess {
    const child = fork(this.script, [name], { stdio: ['ignore', 'ignore', 'inherit', 'ipc'], execArgv: [] });
    if (name === 'dhcp') favour(child);
    return child;
  }
}

/** A DHCP answer is little work, and must not wait behind transfers and the history for a processor. */
function favour({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) setPriority(pid, Math.max(getPriority() - DHCP_HEAD_START, HIGHEST_PRIORITY));
  } catch {
    // It takes root or CAP_SYS_NICE.
  }
}
