// The entry of the worker thread that runs PGlite, whose queries block whichever event loop they run on.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { PGlite, protocol } from '@electric-sql/pglite';
import { messageOf } from './database-error.ts';
import { realSync, SYNCING_START_PARAMS } from './real-sync.ts';
import type { FromThread, ThreadSettings, ToThread } from './thread-messages.ts';

const SETTINGS = {
  // The default of 128 MB is all resident from the start, and the system caches the same files anyway.
  shared_buffers: '16MB',
  max_wal_size: '128MB',
  min_wal_size: '32MB',
  // Prisma's adapter takes every time to be in UTC.
  TimeZone: 'UTC',
  // Clients are told of their own errors, which leaves the log to those that stop the database.
  log_min_messages: 'fatal',
  log_line_prefix: '',
};

/** AuthenticationOk, then ReadyForQuery. */
const GREETING = Buffer.from('R\0\0\0\x08\0\0\0\0' + 'Z\0\0\0\x05I', 'latin1');

const port = parentPort as MessagePort;

function post(message: FromThread): void {
  port.postMessage(message, message.type === 'reply' ? [message.bytes.buffer] : []);
}

/** PGlite swallows the exit that follows these and may spin, so the parent must hear now, to end the thread. */
function watchLog(line: string): boolean {
  if (/^(FATAL|PANIC|Aborted)\b/.test(line)) post({ type: 'failed', reason: line.replace(/\s+/g, ' ') });
  return false;
}

async function execute(database: PGlite, request: Uint8Array): Promise<Uint8Array<ArrayBuffer>> {
  // Unlike execProtocolRaw, the streaming call does not also parse every row, and keep it.
  const chunks: Uint8Array[] = [];
  await database.execProtocolRawStream(request, { onRawData: (bytes) => chunks.push(bytes.slice()) });
  // A copy, because a small Buffer shares its memory with others and cannot be transferred.
  return new Uint8Array(Buffer.concat(chunks));
}

async function handle(database: PGlite, message: ToThread): Promise<void> {
  if (message.type === 'request') return post({ type: 'reply', bytes: await execute(database, message.bytes) });

  // A server would roll back what a closed connection left open. Here the session outlives its connections.
  if (database.isInTransaction()) await execute(database, protocol.serialize.query('ROLLBACK'));
  if (message.type === 'connect') return post({ type: 'reply', bytes: new Uint8Array(GREETING) });
  await database.close();
  port.close();
}

function fail(error: unknown): void {
  post({ type: 'failed', reason: messageOf(error) });
}

async function serve({ folder }: ThreadSettings): Promise<void> {
  const settings = Object.entries(SETTINGS).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  const database = await PGlite.create({
    dataDir: folder,
    startParams: [...SYNCING_START_PARAMS, ...settings],
    extensions: { realSync },
    onStderr: watchLog,
  });
  let queue = Promise.resolve();
  port.on('message', (message: ToThread) => {
    queue = queue.then(() => handle(database, message)).catch(fail);
  });
  post({ type: 'ready' });
}

serve(workerData as ThreadSettings).catch(fail);
