import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { lockFile, type FileLock } from './index.ts';

let folder: string;
let path: string;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'bootline-lock-'));
  path = join(folder, 'lock');
  return () => rmSync(folder, { recursive: true });
});

/** Runs a script with the library as `os`, until its input closes. `require` starts from `home`. */
async function inAnotherProcess(home: string, script: string): Promise<{ child: ChildProcess; said: unknown }> {
  const { outputFiles } = buildSync({
    stdin: {
      contents: `import * as os from './index.ts';
        const path = ${JSON.stringify(path)}, say = (value) => console.log(JSON.stringify(value));
        ${script}; process.stdin.resume();`,
      resolveDir: fileURLToPath(new URL('.', import.meta.url)),
    },
    define: { 'import.meta.url': JSON.stringify(home) },
    bundle: true,
    platform: 'node',
    format: 'esm',
    write: false,
  });
  const child = spawn(process.execPath, ['--input-type=module', '--eval', outputFiles[0]!.text], {
    stdio: ['pipe', 'pipe', 'inherit'],
    env: { ...process.env, NODE_PATH: '' },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, said: JSON.parse(String((await once(child.stdout, 'data'))[0])) };
}

const withKoffi = (): string => import.meta.url;
const withoutKoffi = (): string => pathToFileURL(join(folder, 'main.js')).href;

describe.each([
  { name: 'with koffi', home: withKoffi },
  { name: 'without koffi', home: withoutKoffi },
])('$name', ({ home }) => {
  it('names the holder, and is free again after kill -9', async () => {
    const { child } = await inAnotherProcess(home(), `say('release' in os.lockFile(path))`);
    expect((await inAnotherProcess(home(), 'say(os.lockFile(path))')).said).toEqual({ heldBy: child.pid });
    child.kill('SIGKILL');
    await once(child, 'exit');
    expect((await inAnotherProcess(home(), `say('release' in os.lockFile(path))`)).said).toBe(true);
  });

  it('refuses its own process until released, and ignores a second release', async () => {
    const { child, said } = await inAnotherProcess(
      home(),
      `const first = os.lockFile(path), refused = os.lockFile(path);
       first.release();
       const second = os.lockFile(path);
       first.release();
       say([refused, 'release' in second, os.lockFile(path)])`,
    );
    expect(said).toEqual([{ heldBy: child.pid }, true, { heldBy: child.pid }]);
  });
});

it('is not fooled by a leftover pid that a running process now has', () => {
  writeFileSync(path, `${process.ppid}\n`);
  const lock = lockFile(path);
  expect(lock).toHaveProperty('release');
  (lock as FileLock).release();
});

it('is not inherited by a child process', async () => {
  const lock = lockFile(path) as FileLock;
  await inAnotherProcess(withKoffi(), 'say(true)');
  lock.release();
  expect((await inAnotherProcess(withKoffi(), `say('release' in os.lockFile(path))`)).said).toBe(true);
});

it('ignores the device where koffi is missing', async () => {
  const script = `const socket = await os.bindUdp({ address: '127.0.0.1', port: 0, device: 'missing0' });
    say([os.canBindToDevice(), socket.address().address]); socket.close()`;
  expect((await inAnotherProcess(withoutKoffi(), script)).said).toEqual([false, '127.0.0.1']);
});

it('loads koffi only when a device or a lock needs it', async () => {
  const script = `const loaded = () => process.report.getReport().sharedObjects.some((file) => file.includes('koffi'));
    await new Promise((closed) => os.bindUdp({ address: '127.0.0.1', port: 0 }).then((socket) => socket.close(closed)));
    const before = loaded();
    os.lockFile(path);
    say([before, loaded()])`;
  expect((await inAnotherProcess(withKoffi(), script)).said).toEqual([false, true]);
});
