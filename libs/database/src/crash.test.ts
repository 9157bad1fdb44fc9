import { spawn, type ChildProcessByStdio } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished, vi } from 'vitest';
import { openDatabase, type DatabaseOptions } from './index.ts';
import { bundleLibrary, migrationsDir, temporaryFolder } from './testing/fixtures.ts';

const { library, threadScript } = bundleLibrary();

/** Writes users until it is killed, and prints the id of each once it is committed. */
function startWriter(options: DatabaseOptions): ChildProcessByStdio<null, Readable, null> {
  const script = join(temporaryFolder(), 'writer.mjs');
  writeFileSync(
    script,
    `import { openDatabase } from ${JSON.stringify(pathToFileURL(library))};
     const { prisma } = await openDatabase(${JSON.stringify(options)});
     for (let count = 0; count < 100000; count++) {
       console.log((await prisma.user.create({ data: { username: crypto.randomUUID(), role: 'viewer' } })).id);
     }`,
  );
  const writer = spawn(process.execPath, [script], { stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void writer.kill('SIGKILL'));
  return writer;
}

it('survives kill -9 during its first start, and then loses no committed row', { timeout: 180_000 }, async () => {
  const options = { dataDir: temporaryFolder(), migrationsDir, threadScript };
  const first = startWriter(options);
  const halfMade = join(options.dataDir, 'database.new/PG_VERSION');
  await vi.waitUntil(() => existsSync(halfMade), { timeout: 90_000, interval: 1 });
  first.kill('SIGKILL');
  await once(first, 'exit');

  const committed: string[] = [];
  for (const killAfter of [1, 150, 400]) {
    const writer = startWriter(options);
    const exited = once(writer, 'exit');
    for await (const id of createInterface(writer.stdout)) {
      if (committed.push(id) >= killAfter) writer.kill('SIGKILL');
    }
    expect(await exited).toEqual([null, 'SIGKILL']);
  }

  const database = await openDatabase(options);
  onTestFinished(() => database.close());
  expect(await database.prisma.user.count({ where: { id: { in: committed } } })).toBe(committed.length);
});
