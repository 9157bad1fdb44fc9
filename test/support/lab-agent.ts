// A socket belongs to the namespace of the process that opens it, so a test's own code needs a process there.
import { once } from 'node:events';
import { chmodSync, cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import type { Host } from './lab-host.ts';

interface Agents {
  firmware: typeof import('./agents/firmware.ts');
  flood: typeof import('./agents/flood.ts');
  operator: typeof import('./agents/operator.ts');
  sockets: typeof import('./agents/sockets.ts');
  storm: typeof import('./agents/storm.ts');
}

const repository = fileURLToPath(new URL('../..', import.meta.url));

const programFor = (name: string) => `
  import * as commands from './test/support/agents/${name}.ts';
  process.on('message', async ([command, ...args]) => {
    try {
      process.send({ value: await commands[command](...args) });
    } catch (error) {
      process.send({ error: error.code ?? error.message });
    }
  });
  process.on('disconnect', () => process.exit());`;

/** Makes a copy that an unprivileged user can read, wherever the checkout is. */
function install(name: string, folder: string) {
  const outfile = join(folder, `${name}.mjs`);
  if (existsSync(outfile)) return outfile;
  chmodSync(folder, 0o755);
  for (const native of ['node_modules/koffi', 'node_modules/@koromix']) {
    cpSync(join(repository, native), join(folder, native), { recursive: true, force: false });
  }
  const stdin = { contents: programFor(name), resolveDir: repository };
  buildSync({ stdin, outfile, bundle: true, platform: 'node', format: 'esm' });
  return outfile;
}

/** Runs a module of `agents/` on a host. `call` calls its exports, one at a time. */
export function startAgent<Name extends keyof Agents>(host: Host, name: Name, wrapper: string[] = []) {
  const { child, exited, stop } = host.spawn([...wrapper, process.execPath, install(name, host.folder)], {
    cwd: host.folder,
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
  });
  async function call<Command extends keyof Agents[Name]>(
    command: Command,
    ...args: Agents[Name][Command] extends (...args: infer Args) => unknown ? Args : never
  ): Promise<Agents[Name][Command] extends (...args: never) => infer Result ? Awaited<Result> : never> {
    child.send([command, ...args]);
    const [answer] = await Promise.race([once(child, 'message'), exited.then(() => [{ error: 'The agent ended' }])]);
    if (answer.error) throw new Error(answer.error);
    return answer.value;
  }
  return { call, stop };
}

/** Starts an agent for a moment, so that its ports are free again afterwards. */
export async function withAgent<Name extends keyof Agents, Result>(
  host: Host,
  name: Name,
  use: (call: ReturnType<typeof startAgent<Name>>['call']) => Promise<Result>,
) {
  const { call, stop } = startAgent(host, name);
  return use(call).finally(stop);
}
