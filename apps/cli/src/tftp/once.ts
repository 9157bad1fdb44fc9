import { basename } from 'node:path';
import { type ClientStats, parseTftpUrl, type RemoteFile, TftpError } from '@bootline/tftp';
import { UsageError } from '../errors.ts';
import { printNotes } from '../output.ts';
import type { FamilyFlags, TransferFlags } from './command.ts';
import { packetLine, remoteName, summaryLine } from './lines.ts';
import { STANDARD_STREAM } from './local-file.ts';
import { abortOnSignals, fetchFile, sendFile, type TransferOptions } from './transfers.ts';

export async function getOnce(url: string, file: string | undefined, flags: TransferFlags): Promise<void> {
  const remote = remoteAt(url);
  if (remote.file.length === 0) throw new UsageError(`${url} names no file. Write tftp://HOST/FILE.`);
  // A bar would be drawn through the file's text.
  const showsProgress = !(file === STANDARD_STREAM && process.stdout.isTTY);
  await once('Received', flags, showsProgress, (options) => fetchFile(remote, file, options));
}

export async function putOnce(file: string, url: string, flags: TransferFlags): Promise<void> {
  const remote = remoteAt(url);
  if (/(^|\/)$/.test(remoteName(remote))) {
    if (file === STANDARD_STREAM) throw new UsageError(`${url} names no file, and standard input has no name.`);
    remote.file = Buffer.concat([Buffer.from(remote.file), Buffer.from(basename(file))]);
  }
  await once('Sent', flags, true, (options) => sendFile(file, remote, options));
}

export function remoteAt(url: string): RemoteFile {
  try {
    return parseTftpUrl(url);
  } catch (error) {
    throw error instanceof TftpError ? new UsageError(`${error.message}.`) : error;
  }
}

export function familyOf({ ipv4, ipv6 }: FamilyFlags): 4 | 6 | undefined {
  if (ipv4) return 4;
  return ipv6 ? 6 : undefined;
}

async function once(
  verb: 'Received' | 'Sent',
  flags: TransferFlags,
  showsProgress: boolean,
  run: (options: TransferOptions) => Promise<ClientStats>,
): Promise<void> {
  const controller = new AbortController();
  const stopWatching = abortOnSignals(controller);
  const stats = await run({
    mode: flags.mode,
    blockSize: flags.blockSize,
    windowSize: flags.windowSize,
    rollover: flags.rollover && (flags.rollover === '1' ? 1 : 0),
    negotiate: flags.options,
    family: familyOf(flags),
    giveUpMs: flags.timeout * 1000,
    signal: controller.signal,
    showsProgress: showsProgress && !flags.quiet && !flags.trace,
    onPacket: flags.trace && ((event) => printNotes(packetLine(event))),
  }).finally(stopWatching);
  if (!flags.quiet) printNotes(summaryLine(verb, stats));
}
