import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { scratchFolder } from '../scratch-folder.ts';
import { recognise } from './recognise.ts';
import type { Recognised, SourceFile } from './types.ts';

/** For tests: recognises these bytes as an upload whose name gives nothing away. */
export async function recogniseBytes(bytes: Buffer, signal?: AbortSignal): Promise<Recognised> {
  const folder = await scratchFolder();
  const [path, workDir] = [join(folder, 'upload'), join(folder, 'work')];
  await Promise.all([writeFile(path, bytes), mkdir(workDir)]);
  return recognise(path, { name: 'upload', workDir, signal });
}

export async function textsOf(files: SourceFile[]): Promise<Record<string, string>> {
  return Object.fromEntries(await Promise.all(files.map(async (f) => [f.path, await readFile(f.source, 'latin1')])));
}
