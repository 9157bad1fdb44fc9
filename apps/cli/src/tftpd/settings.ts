import { parseRewriteRules, TftpFolder, HttpRelay } from '@bootline/tftp';
import type { FolderSettings } from '@bootline/tftp/internal';
import type { TftpConfig } from '@bootline/workers';
import { UsageError } from '../errors.ts';
import { readText } from '../remote/text-input.ts';
import { pathOf } from '../values.ts';
import type { FolderFlags, Prefix, TransferFlags } from './flags.ts';
import { TFTP_OPTIONS } from './values.ts';

export type TransferSettings = Pick<TftpConfig, 'server' | 'ipVersion' | 'plainSockets'>;

export function transferSettingsFrom(flags: TransferFlags, prefix: Prefix): TransferSettings {
  if (flags.singlePort && flags.portRange)
    throw new UsageError(`${prefix}single-port uses no other port, so leave out ${prefix}port-range.`);
  const refused = (flags.refuseOption ?? []).flatMap((names) => names.toLowerCase().split(/\s*,\s*/));
  const unknown = refused.find((name) => name !== 'all' && !TFTP_OPTIONS.includes(name));
  if (unknown !== undefined)
    throw new UsageError(`${prefix}refuse-option: "${unknown}" is not one of all, ${TFTP_OPTIONS.join(', ')}.`);
  return {
    ipVersion: flags.ipVersion && (flags.ipVersion === '4' ? 4 : 6),
    plainSockets: flags.plainSockets,
    server: {
      singlePort: flags.singlePort,
      portRange: flags.portRange,
      maxBlockSize: flags.maxBlockSize,
      maxWindowSize: flags.maxWindowSize,
      maxTransfers: flags.maxTransfers,
      refuseOptions: refused.includes('all') || refused,
      rollover: flags.rollover === '1' ? 1 : 0,
      timeoutMs: flags.timeout,
      retries: flags.retries,
      giveUpMs: flags.giveUp,
    },
  };
}

export async function folderSettingsFrom(
  roots: string[],
  flags: FolderFlags,
  prefix: Prefix,
): Promise<Required<Pick<TftpConfig, 'folder' | 'rules' | 'relay'>>> {
  const rootFlag = prefix === '--' ? 'The root' : `${prefix}root`;
  if (flags.writeOnly && !flags.write)
    throw new UsageError(`${prefix}write-only needs ${prefix}write existing, create or discard.`);
  const folder: FolderSettings = {
    roots: roots.map((root) => (root.includes('://') ? root : pathOf(rootFlag, root))),
    fallbackUrl: flags.fallback,
    fixedUrl: flags.fixedUrl,
    linkFolders: flags.linkDir?.map((path) => pathOf(`${prefix}link-dir`, path)),
    clientFolders: flags.clientDirs,
    exactNames: flags.exactNames,
    hiddenFiles: flags.hiddenFiles,
    silentMissing: flags.silentMissing,
    bsdPermissions: flags.bsdPermissions,
    write: flags.write,
    writeOnly: flags.writeOnly,
    maxUploadBytes: flags.maxUpload,
    umask: flags.umask,
  };
  const relay = { cacheBytes: flags.cacheSize, timeoutMs: flags.upstreamTimeout };
  try {
    new TftpFolder({ ...folder, relay: new HttpRelay(relay) });
  } catch (error) {
    throw new UsageError((prefix === '--' ? '' : `${rootFlag}: `) + (error as Error).message);
  }
  return { folder, relay, rules: await rulesFrom(flags, prefix) };
}

/** The checked text of all the rules: those of the flags, then those of the file. */
export async function rulesFrom({ rewrite = [], mapFile }: FolderFlags, prefix: Prefix): Promise<string> {
  const sources = rewrite.map((rule) => ({ source: `${prefix}rewrite '${rule}'`, text: `r ${rule}` }));
  if (mapFile !== undefined) {
    const text = await readText(pathOf(`${prefix}map-file`, mapFile));
    sources.push({ source: `${prefix}map-file ${mapFile}`, text });
  }
  for (const { source, text } of sources) {
    try {
      parseRewriteRules(text);
    } catch (error) {
      throw new UsageError(`${source}, ${(error as Error).message}`);
    }
  }
  return sources.map(({ text }) => text).join('\n');
}
