import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const BOOTLINE = [process.execPath, fileURLToPath(new URL('../../apps/cli/bin/bootline.js', import.meta.url))];

/** The developer's own settings must not reach the program under test. */
export function cleanEnvironment(extra: NodeJS.ProcessEnv = {}) {
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^(BOOTLINE_|OTEL_|DATABASE_URL$|npm_|INIT_CWD$)/.test(name),
  );
  // No folder can lie below a device, so no login is read or saved unless a test names a folder.
  return { ...Object.fromEntries(kept), BOOTLINE_CONFIG_DIR: '/dev/null/bootline', ...extra };
}

interface RunOptions {
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  timeout?: number;
  /** Its standard input. */
  input?: string;
}

/** Runs a program to its end. Rejects if it is not installed. */
export function run([program, ...args]: string[], { env, cwd, timeout = 60_000, input }: RunOptions = {}) {
  return new Promise<{ status: number | null; stdout: string; stderr: string; bytes: Buffer }>((resolve, reject) => {
    const child = spawn(program!, args, {
      stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
      env: cleanEnvironment(env),
      cwd,
      timeout,
    });
    child.stdin?.on('error', () => undefined).end(input);
    const chunks: Buffer[] = [];
    let stderr = '';
    child.stdout!.on('data', (chunk) => chunks.push(chunk));
    child.stderr!.on('data', (chunk) => (stderr += chunk));
    child.on('error', reject);
    child.on('close', (status) => {
      const bytes = Buffer.concat(chunks);
      resolve({ status, bytes, stdout: bytes.toString(), stderr });
    });
  });
}

export const bootline = (args: string[], options?: RunOptions) => run([...BOOTLINE, ...args], options);
