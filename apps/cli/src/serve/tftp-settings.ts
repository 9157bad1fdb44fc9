import { existsSync, realpathSync } from 'node:fs';
import { isInside } from '@bootline/tftp/internal';
import type { TftpConfig } from '@bootline/workers';
import { UsageError } from '../errors.ts';
import { type FolderFlags, type TransferFlags, withoutPrefix } from '../tftpd/flags.ts';
import { folderSettingsFrom, transferSettingsFrom } from '../tftpd/settings.ts';
import { pathOf } from '../values.ts';
import type { ServeFlags } from './flags.ts';

const real = (path: string): string => (existsSync(path) ? realpathSync(path) : path);

export async function tftpConfigFrom(flags: ServeFlags, libraries: string[]): Promise<TftpConfig> {
  const own = withoutPrefix<TransferFlags & FolderFlags>(flags);
  const config = {
    ...transferSettingsFrom(own, '--tftp-'),
    ...(await folderSettingsFrom(flags.tftpRoot, own, '--tftp-')),
    libraries: libraries.map(real),
    loaderDirs: flags.loaderDir.map((path) => real(pathOf('--loader-dir', path))),
  };
  const kept = [...config.libraries, ...config.loaderDirs, real(pathOf('--data', flags.data))];
  const writable = config.folder.roots.some((root) => !kept.some((folder) => isInside(folder, real(root))));
  if (own.write && own.write !== 'discard' && !writable) {
    throw new UsageError(
      '--tftp-write: nothing is uploaded into a library, a loader folder or the data folder. Give --tftp-root another.',
    );
  }
  return config;
}
