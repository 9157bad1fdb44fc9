import type { Boot, BootFilter, LiveEvents } from '@bootline/contract/client';
import { LRUCache } from 'lru-cache';
import { io, type Socket } from 'socket.io-client';
import { jsonText, printJson, printLines, printNotes } from '../output.ts';
import type { Context } from '../remote/action.ts';
import { type Connection, isPassing, refusedToken } from '../remote/connection.ts';
import { everyPage } from '../remote/pages.ts';
import type { ListFlags } from './boots.ts';
import { changeLine } from './lines.ts';

const RETRY_MS = 1000;
/** After a break, boots that began this long before it are looked at again. */
const LOOK_BACK_MS = 3_600_000;

/** Prints the newest `most` boots, then each change of state or stage, until a signal comes or the token is refused. */
export async function follow(
  { api, connection, flags }: Context<ListFlags>,
  filter: BootFilter,
  most: number,
): Promise<void> {
  // This also shows a wrong address or token at once. The times are the server's, since this clock may differ.
  let heardUntil = (await api('GET /boots', { query: { limit: 1 } })).items[0]?.lastEventAt ?? '';
  const output = outputFor(flags);
  const printed = new LRUCache<string, string>({ max: 50_000 });
  const show = (boot: Boot): void => {
    if (boot.lastEventAt > heardUntil) heardUntil = boot.lastEventAt;
    const standing = [boot.state, boot.stage, boot.imageId, boot.cause?.code].join();
    if (!fits(boot, filter) || printed.get(boot.id) === standing) return;
    printed.set(boot.id, standing);
    output.print(boot);
  };
  const read = (from: string | undefined, count: number): Promise<Boot[]> =>
    everyPage((page) => api('GET /boots', { query: { ...filter, since: from, ...page } }), count);

  /** Undefined until the first listing has been printed. */
  let missedSince: string | undefined;
  let caughtUp = false;
  const missed = async (): Promise<Boot[]> => {
    const since = missedSince;
    if (since === undefined) return read(filter.since, most);
    const boots = await read(since ? new Date(Date.parse(since) - LOOK_BACK_MS).toISOString() : filter.since, Infinity);
    return boots.filter(({ id, lastEventAt }) => printed.has(id) || lastEventAt > since);
  };

  const socket = socketTo(connection);
  let retry: NodeJS.Timeout | undefined;
  const connectSoon = (): void => void (retry = setTimeout(() => socket.connect(), RETRY_MS));
  const catchUp = async (): Promise<void> => {
    // What comes live meanwhile is at least as new as the list.
    const live = new Set<string>();
    const note = ({ id }: Boot): void => void live.add(id);
    socket.on('boot', note);
    const boots = await missed().finally(() => socket.off('boot', note));
    printNotes(missedSince === undefined ? `Following ${connection.url}. Ctrl-C stops.` : 'Connected again.');
    for (const boot of boots.reverse()) if (!live.has(boot.id)) show(boot);
    caughtUp = true;
  };

  await new Promise<void>((resolve, reject: (error: unknown) => void) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => resolve());
    // The reader has gone.
    process.stdout.once('close', resolve);
    socket.on('boot', show);
    socket.on('connect', () => {
      catchUp().catch((error: unknown) => (isPassing(error) ? socket.io.engine.close() : reject(error)));
    });
    socket.on('disconnect', (reason) => {
      if (reason === 'io client disconnect') return;
      if (caughtUp) missedSince = heardUntil;
      caughtUp = false;
      printNotes('The connection was lost. Trying again.');
      if (!socket.active) connectSoon();
    });
    let warned = false;
    socket.on('connect_error', ({ message }) => {
      if (message === 'unauthorized') return reject(refusedToken(connection));
      if (missedSince === undefined && !warned) printNotes(`Cannot open /socket.io (${message}). Trying again.`);
      warned = true;
      if (!socket.active) connectSoon();
    });
  }).finally(() => {
    clearTimeout(retry);
    socket.close();
    output.end();
  });
}

function socketTo({ url, token, ca }: Connection): Socket<LiveEvents> {
  const { origin, pathname } = new URL(url);
  return io(origin, {
    path: `${pathname.replace(/\/$/, '')}/socket.io`,
    auth: { token },
    ca,
    rejectUnauthorized: true,
    transports: ['websocket', 'polling'],
    tryAllTransports: true,
    reconnectionDelay: RETRY_MS / 2,
  });
}

function fits(boot: Boot, filter: BootFilter): boolean {
  const fields = ['mac', 'machineId', 'model', 'imageId', 'networkId', 'state'] as const;
  return (
    fields.every((field) => filter[field] === undefined || filter[field] === boot[field]) &&
    (filter.cause === undefined || filter.cause === boot.cause?.code) &&
    boot.startedAt >= (filter.since ?? '')
  );
}

/** `--json` promises one value, so it gets an array that grows, and is closed when the command ends. */
function outputFor({ json, jsonLines }: Context<ListFlags>['flags']): { print(boot: Boot): void; end(): void } {
  if (!json)
    return { print: (boot) => (jsonLines ? printJson(boot, 0) : printLines(changeLine(boot))), end: () => undefined };
  let lead = '';
  printLines('[');
  return {
    print(boot) {
      printLines(lead + jsonText(boot, 0));
      lead = ',';
    },
    end: () => printLines(']'),
  };
}
