import { access, constants } from 'node:fs/promises';
import { hasFastPaths, PeerSocket } from '@bootline/os';
import { HttpRelay, PacketCache, parseRewriteRules, TftpFolder, TftpServer } from '@bootline/tftp';
import { type FolderSettings, isRelayUrl } from '@bootline/tftp/internal';
import { awaitEnding } from '../ending.ts';
import { Failure, UsageError } from '../errors.ts';
import { printLines } from '../output.ts';
import type { TftpdFlags } from './command.ts';
import { inheritedSockets, listenAll } from './listen.ts';
import { TransferLog } from './log.ts';
import { folderSettingsFrom, rulesFrom, type TransferSettings, transferSettingsFrom } from './settings.ts';
import { becomeUser } from './user.ts';

const INETD_IDLE_MS = 900_000;
const CLOSING_MS = 1500;

type Handlers = Pick<TftpFolder, 'read' | 'write'>;

/** Runs until a signal, or until it has been idle for as long as the flags allow. */
export async function tftpd(roots: string[], flags: TftpdFlags): Promise<void> {
  const log = new TransferLog(flags);
  try {
    await run(roots, flags, log);
  } catch (error) {
    if (flags.logFile && (error instanceof Failure || error instanceof UsageError)) log.note(`error: ${error.message}`);
    throw error;
  } finally {
    await log.flush();
  }
}

async function run(roots: string[], flags: TftpdFlags, log: TransferLog): Promise<void> {
  const transfers = transferSettingsFrom(flags, '--');
  const settings = await folderSettingsFrom(roots, flags, '--');
  const relay = new HttpRelay(settings.relay);
  const folderWith = (rules: string): TftpFolder =>
    new TftpFolder({ ...settings.folder, relay, rules: parseRewriteRules(rules) });
  let folder = folderWith(settings.rules);
  // The user that we become may not be able to read the program's own files.
  if (flags.user !== undefined) await relay.load();

  // A request can arrive once one port is bound, and must not be served as root.
  let begin: (serving: boolean) => void = () => undefined;
  const begun = new Promise<boolean>((resolve) => (begin = resolve));
  const current = async (): Promise<Handlers> => {
    if (await begun) return folder;
    throw new Error('The server did not start');
  };
  const server = createServer(transfers, log, {
    read: async (request) => (await current()).read(request),
    write: async (request) => (await current()).write(request),
  });

  const { ended } = awaitEnding(flags.grace + CLOSING_MS);
  process.on('SIGHUP', () => {
    if (flags.mapFile === undefined) return;
    rulesFrom(flags, '--')
      .then((rules) => (folder = folderWith(rules)))
      .then(
        () => log.note(`${flags.mapFile} was read again.`),
        (error: Error) => log.note(`The rules stay as they were: ${error.message}`),
      );
  });
  try {
    const inherited = inheritedSockets(flags, process.env);
    const places = await listenAll(server, flags, inherited);
    if (flags.user !== undefined) becomeUser(flags.user);
    await requireReachable(settings.folder);
    begin(true);
    if (!flags.inetd) printBanner(settings.folder, places, flags.listen === undefined && inherited.length === 0);

    const idleMs = flags.idleExit ?? (flags.inetd ? INETD_IDLE_MS : undefined);
    await Promise.race([ended, ...(idleMs === undefined ? [] : [server.idle(idleMs)])]);
    if (server.transfers.size > 0) log.note(`Stopping. Transfers still running: ${server.transfers.size}.`);
    await server.close({ graceMs: flags.grace });
  } finally {
    begin(false);
    await server.close();
    await relay.close();
  }
}

function createServer(
  { server, ipVersion, plainSockets }: TransferSettings,
  log: TransferLog,
  handlers: Handlers,
): TftpServer {
  return new TftpServer({
    ...server,
    ...handlers,
    cache: new PacketCache(),
    openLink: !plainSockets && hasFastPaths() ? (ends) => new PeerSocket(ends) : undefined,
    // An inherited socket may hear both versions.
    ignores: ipVersion && ((address) => address.includes(':') !== (ipVersion === 6)),
    onEnd: (transfer, outcome, error) => log.transfer(transfer, outcome, error),
    onDrop: (drop) => log.drop(drop),
  });
}

async function requireReachable({ roots }: FolderSettings): Promise<void> {
  for (const root of roots.filter((each) => !isRelayUrl(each))) {
    // Looking up "." needs the right to enter a folder, and of a file only that it can be reached.
    await access(`${root}/.`, constants.F_OK).catch(({ code }: NodeJS.ErrnoException) => {
      if (code === 'EACCES')
        throw new Failure(`The user that runs the server may not enter ${root}. Open it and the folders above it.`);
    });
  }
}

function printBanner({ roots, write }: FolderSettings, places: string[], loopbackOnly: boolean): void {
  const served = roots.map((root) => root.replace(/(?<=:\/\/)[^/]*@/, '')).join(', ');
  printLines(
    `Ready: TFTP on ${places.join(', ')} serves ${served} (${write ? `writes: ${write}` : 'read-only'}).`,
    ...(loopbackOnly ? ['Nothing leaves this computer until you name an address, as in --listen :69.'] : []),
    ...(process.getuid?.() === 0 ? ['It runs as root. Name another user with --user.'] : []),
  );
}
