import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

const cleanUps: (() => unknown)[] = [];

afterAll(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

/** Runs when the test file ends, latest first. */
export function atEnd(cleanUp: () => unknown) {
  cleanUps.push(cleanUp);
}

export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'bootline-')));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
