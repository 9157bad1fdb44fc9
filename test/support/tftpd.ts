import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { BOOTLINE, cleanEnvironment } from './command.ts';
import { atEnd } from './scratch.ts';
import { eventually } from './server.ts';

/** Starts a program that runs `bootline tftpd`, and waits until it prints `ready`. It is stopped when the file ends. */
export async function launchTftpd([program, ...args]: string[], ready: RegExp) {
  const child = spawn(program!, args, { env: cleanEnvironment(), stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'close').then(([status]) => status as number | null);
  const stop = () => (child.kill(), exited);
  atEnd(() => (child.kill('SIGKILL'), exited));
  let output = '';
  const port = await new Promise<number>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        const found = ready.exec((output += chunk));
        if (found) resolve(Number(found[1]));
      });
    }
    exited.then((status) => reject(new Error(`tftpd ended with status ${status}:\n${output}`)), reject);
  });
  const printed = (pattern: RegExp) =>
    eventually(() => pattern.exec(output)?.[0] ?? Promise.reject(new Error(`No ${pattern} in:\n${output}`)));
  return { pid: child.pid!, port, output: () => output, printed, exited, stop };
}

/** On a loopback port of its own. `wrapper` is a command that runs it. */
export const startTftpd = (args: string[], wrapper: string[] = []) =>
  launchTftpd([...wrapper, ...BOOTLINE, 'tftpd', '--listen', '127.0.0.1:0', ...args], /TFTP on 127\.0\.0\.1:(\d+)\D/);
