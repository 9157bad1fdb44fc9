import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { recognise } from '@bootline/media';
import type { SyntheticFiles } from '@bootline/media/testing';
import { run } from './command.ts';
import { scratchFolder } from './scratch.ts';

export const XORRISO = {
  'Rock Ridge': ['xorriso', '-as', 'mkisofs', '-R', '-J'],
  Joliet: ['xorriso', '-as', 'mkisofs', '--norock', '-J'],
  plain: ['xorriso', '-as', 'mkisofs', '--norock', '-iso-level', '1'],
};

export function folderOf(files: SyntheticFiles) {
  const folder = scratchFolder();
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    if (typeof content === 'object' && 'link' in content) symlinkSync(content.link, join(folder, path));
    else writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** Runs a packing program in `cwd`, and gives the file that it wrote in place of `OUT`. */
export async function pack(command: string[], cwd: string, name: string) {
  const path = join(scratchFolder(), name);
  const { status, stderr } = await run(
    command.map((word) => (word === 'OUT' ? path : word)),
    { cwd },
  );
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${stderr}`);
  return path;
}

export const makeIso = (files: SyntheticFiles, writer = XORRISO['Rock Ridge']) =>
  pack([...writer, '-o', 'OUT', '.'], folderOf(files), 'disc.iso');

export const recogniseFile = (path: string) => recognise(path, { name: basename(path), workDir: scratchFolder() });
