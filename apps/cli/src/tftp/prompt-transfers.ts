import { basename } from 'node:path';
import type { ClientStats, RemoteFile } from '@bootline/tftp';
import { Failure, UsageError } from '../errors.ts';
import { printLines } from '../output.ts';
import { detailLine, endpointText, remoteName, summaryLine } from './lines.ts';
import { STANDARD_STREAM } from './local-file.ts';
import { remoteAt } from './once.ts';
import type { Session } from './session.ts';
import { fetchFile, sendFile, type TransferOptions } from './transfers.ts';
import { splitHost } from './words.ts';

interface Job {
  remote: RemoteFile;
  local: string | undefined;
  run(options: TransferOptions): Promise<ClientStats>;
}

/** Two names are a file and what to call it here. One, or three and more, are all files. */
export async function getFiles(session: Session, words: string[], signal: AbortSignal): Promise<void> {
  const local = words.length === 2 ? words[1] : undefined;
  const jobs = (local === undefined ? words : words.slice(0, 1)).map((word): Job => {
    const remote = remoteFor(session, word);
    return { remote, local, run: (options) => fetchFile(remote, local, options) };
  });
  await runAll(session, 'Received', jobs, signal);
}

/** The last of two names is what to call the file there; the last of three or more is a folder. */
export async function putFiles(session: Session, words: string[], signal: AbortSignal): Promise<void> {
  const named = remoteFor(session, words.at(-1) ?? '');
  const name = remoteName(named);
  const locals = words.length === 1 ? [name] : words.slice(0, -1);
  if (locals.includes(STANDARD_STREAM)) {
    throw new UsageError('Standard input holds the commands. To send it, use: bootline tftp put - URL');
  }
  const isFolder = words.length !== 2 || /(^|\/)$/.test(name);
  const folder = words.length === 1 || name === '' ? '' : name.replace(/\/?$/, '/');
  const jobs = locals.map((local): Job => {
    const remote = isFolder ? { ...named, file: folder + basename(local) } : named;
    return { remote, local, run: (options) => sendFile(local, remote, options) };
  });
  await runAll(session, 'Sent', jobs, signal);
}

/** A host that is named becomes the default. */
function remoteFor(session: Session, word: string): RemoteFile {
  const named: Partial<RemoteFile> & Pick<RemoteFile, 'file'> = /^tftp:\/\//i.test(word)
    ? remoteAt(word)
    : splitHost(word);
  session.host = named.host ?? session.host;
  session.port = named.port ?? session.port;
  if (session.host === undefined) throw new UsageError('No server is named. Use "connect HOST", or write HOST:FILE.');
  return { host: session.host, port: session.port, file: named.file, mode: named.mode ?? session.mode };
}

/** One file's failure does not stop the others. */
async function runAll(session: Session, verb: 'Received' | 'Sent', jobs: Job[], signal: AbortSignal): Promise<void> {
  const failures: string[] = [];
  for (const { remote, local, run } of jobs) {
    if (session.verbose) {
      const there = `${remoteName(remote)} at ${endpointText(remote.host, remote.port)} [${remote.mode}]`;
      printLines(verb === 'Sent' ? `Putting ${local} as ${there}` : `Getting ${there}`);
    }
    try {
      const showsProgress = !session.showsPackets && local !== STANDARD_STREAM;
      const stats = await run({ ...session.clientOptions(), signal, showsProgress });
      printLines(summaryLine(verb, stats), ...(session.verbose ? [detailLine(stats)] : []));
    } catch (error) {
      if (!(error instanceof Failure || error instanceof UsageError)) throw error;
      failures.push(error.message);
      if (signal.aborted) break;
    }
  }
  if (failures.length > 0) throw new Failure(failures.join('\n'));
}
