import { spawn, type SpawnOptions } from 'node:child_process';
import { cleanEnvironment, run } from './command.ts';

/** Runs a program that must succeed, and returns what it printed. */
export async function succeed(...command: Parameters<typeof run>) {
  const { status, stdout, stderr } = await run(...command);
  if (status !== 0) throw new Error(`${command[0].join(' ')} ended with status ${status}:\n${stdout}${stderr}`);
  return stdout;
}

/** One network namespace of a lab. */
export class Host {
  private readonly running = new Set<() => Promise<unknown>>();

  constructor(
    readonly namespace: string,
    /** The lab's folder, for files that programs here write. */
    readonly folder: string,
  ) {}

  /** The command line that runs `command` here. The program takes over its process id. */
  command(command: string[]) {
    return ['ip', 'netns', 'exec', this.namespace, ...command];
  }

  run(command: string[]) {
    return run(this.command(command));
  }

  succeed(command: string[]) {
    return succeed(this.command(command));
  }

  /** Each line is the arguments of one `ip` command. */
  async ip(...lines: string[]) {
    for (const line of lines) await succeed(['ip', '-n', this.namespace, ...line.split(' ')]);
  }

  /** Starts a program, which ends with the lab at the latest. */
  spawn(command: string[], options: SpawnOptions = {}) {
    const [program, ...args] = this.command(command);
    const child = spawn(program!, args, { ...options, env: cleanEnvironment(options.env) });
    const exited = new Promise((resolve) => child.once('close', resolve));
    const stop = () => (child.kill(), exited);
    this.running.add(stop);
    void exited.then(() => this.running.delete(stop));
    return { child, exited, stop };
  }

  /** Starts a program, and waits until it has printed that it is `ready`. */
  async start(command: string[], ready: RegExp) {
    const { child, exited, stop } = this.spawn(command, { stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    await new Promise<void>((resolve, reject) => {
      for (const stream of [child.stdout!, child.stderr!]) {
        stream.on('data', (chunk) => ready.test((output += chunk)) && resolve());
      }
      void exited.then(() => reject(new Error(`${command.join(' ')} did not start:\n${output}`)));
    });
    return { output: () => output, exited, stop };
  }

  async stopAll() {
    await Promise.all([...this.running].map((stop) => stop()));
  }
}
