import { createServer } from 'node:http';
import { affordableConnections, ConnectionLimit, listenTcp } from '@bootline/os';
import { isWatched } from '../files/published-file.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { type Endpoint, fileEndpoints } from '../runtime/endpoints.ts';
import { type CloseListener, Listeners } from '../runtime/listeners.ts';
import type { Service } from '../runtime/service.ts';
import { respond } from './file-responder.ts';

const MAX_CONNECTIONS = 10_000;
const MAX_HEADER_BYTES = 16 * 1024;
const REQUEST_TIMEOUT_MS = 30_000;
const TIMEOUT_CHECK_MS = 5000;
/** A NetBooted Mac keeps one connection to its root image, and may leave it idle for a long time. */
const KEEP_ALIVE_MS = 60 * 60 * 1000;
const STALLED_CLIENT_MS = 5 * 60 * 1000;

const MAX_PIPELINED_REQUESTS = 64;

export function createService(context: WorkerContext): Service {
  const most = affordableConnections(MAX_CONNECTIONS);
  const limit = new ConnectionLimit(most, (address) =>
    context.drops.add('too-many-connections', `${most} connections were open, so one of ${address} was closed.`),
  );
  return new Listeners(
    context,
    () => fileEndpoints(context, 'http'),
    (endpoint) => listen(context, endpoint, limit),
  );
}

async function listen(context: WorkerContext, endpoint: Endpoint, limit: ConnectionLimit): Promise<CloseListener> {
  const { drops } = context;
  const queues = new WeakMap<object, { last: Promise<void>; length: number }>();
  const server = createServer(
    {
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: 60_000,
      keepAliveTimeout: KEEP_ALIVE_MS,
      maxHeaderSize: MAX_HEADER_BYTES,
      headersTimeout: REQUEST_TIMEOUT_MS,
      requestTimeout: REQUEST_TIMEOUT_MS,
      connectionsCheckingInterval: TIMEOUT_CHECK_MS,
      requireHostHeader: false,
    },
    (request, response) => {
      const { socket } = request;
      const queue = queues.get(socket) ?? { last: Promise.resolve(), length: 0 };
      queues.set(socket, queue);
      if (++queue.length > MAX_PIPELINED_REQUESTS) {
        drops.add(
          'too-many-requests',
          `${socket.remoteAddress} queued over ${MAX_PIPELINED_REQUESTS} requests at once.`,
        );
        return void socket.destroy();
      }
      // One at a time: Node never ends a queued response whose connection closed, and its file would stay open.
      queue.last = queue.last
        .then(() =>
          socket.destroyed ? undefined : respond(context, endpoint, request, response, () => limit.trust(socket)),
        )
        .catch((error: Error) => {
          drops.add('internal-error', `A request from ${socket.remoteAddress} could not be handled: ${error.message}`);
          socket.destroy();
        })
        .finally(() => queue.length--);
    },
  );
  // A client such as `nc` closes its side after the request, and Node would otherwise drop the answer.
  Object.assign(server, { httpAllowHalfOpen: true });
  server.timeout = STALLED_CLIENT_MS;
  server.on('connection', (socket) => {
    if (isWatched(context, endpoint, socket.remoteAddress ?? '')) socket.destroy();
  });
  limit.watch(server);
  server.on('clientError', (error: NodeJS.ErrnoException, socket) => {
    if (!error.code?.startsWith('HPE_') || !socket.writable) return void socket.destroy();
    drops.add('malformed-request', `A client sent something that is not HTTP: ${error.message}.`);
    socket.end('HTTP/1.1 400 Bad Request\r\nConnection: close\r\nContent-Length: 0\r\n\r\n', () => socket.destroy());
  });
  await listenTcp(server, endpoint);
  server.on('error', (error) => drops.add('socket-error', error.message));

  return async (graceMs) => {
    const deadline = performance.now() + graceMs;
    // `close` alone would wait out the keep-alive of a connection that is busy now and idle a moment later.
    const sweeper = setInterval(
      () => (performance.now() < deadline ? server.closeIdleConnections() : server.closeAllConnections()),
      20,
    );
    await new Promise((resolve) => server.close(resolve));
    clearInterval(sweeper);
  };
}
