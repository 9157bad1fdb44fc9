import { join } from 'node:path';
import type { Transaction } from '@bootline/database';
import { inspectProgram } from '@bootline/media';
import type { FileStore } from '../../files/file-store.ts';

const USUAL_FOLDERS = ['/usr/lib/ipxe', '/usr/share/ipxe', '/usr/lib/wimboot', '/usr/share/wimboot'];
const NAMES = ['wimboot', 'wimboot.x86_64', 'wimboot.x86_64.efi'];

/** Its path on disk: the newest stored file of that name, or else one that is installed. */
export async function findWimboot(
  db: Transaction,
  store: FileStore,
  loaderDirs: string[],
): Promise<string | undefined> {
  const stored = await db.file.findMany({ where: { name: { in: NAMES } }, orderBy: { id: 'desc' } });
  await store.bring(...stored.map(({ id }) => id));
  const candidates = [
    ...stored.map(({ sha256 }) => store.pathOf(sha256)),
    ...[...loaderDirs, ...USUAL_FOLDERS].flatMap((folder) => NAMES.map((name) => join(folder, name))),
  ];
  for (const path of candidates) {
    const program = await inspectProgram(path).catch(() => undefined);
    if (program && program.format !== 'unknown' && !program.truncated) return path;
  }
  return undefined;
}
