import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { affordableConnections, ConnectionLimit } from '@bootline/os';
import { log } from '../common/log.ts';
import { throttled } from '../common/throttle.ts';

const MAX_CONNECTIONS = 4000;
const HEADERS_MS = 30_000;
const WARN_EVERY_MS = 60_000;
/** Node stops reading a connection only once answers pile up, and one slow answer holds back all that follow it. */
const MAX_PIPELINED_REQUESTS = 64;

const limits = new WeakMap<IncomingMessage, ConnectionLimit>();

/** Its sender has signed in, so its connection outlasts those of strangers. */
export function trustConnectionOf(request: IncomingMessage): void {
  limits.get(request)?.trust(request.socket);
}

/** Call it once socket.io is attached, as that puts itself first. */
export function limitConnections(server: Server): void {
  let evicted = '';
  const warn = throttled(WARN_EVERY_MS, () =>
    log('warn', `The console has ${limit.most} connections, and closes some of ${evicted} to let others in.`),
  );
  const limit: ConnectionLimit = new ConnectionLimit(affordableConnections(MAX_CONNECTIONS), (address) => {
    evicted = address;
    warn();
  });
  limit.watch(server);
  server.headersTimeout = HEADERS_MS;

  const queued = new WeakMap<Socket, { length: number }>();
  server.prependListener('upgrade', (request: IncomingMessage) => limits.set(request, limit));
  server.prependListener('request', (request: IncomingMessage, response: ServerResponse) => {
    limits.set(request, limit);
    const queue = queued.get(request.socket) ?? { length: 0 };
    queued.set(request.socket, queue);
    if (++queue.length > MAX_PIPELINED_REQUESTS) request.socket.destroy();
    response.once('close', () => queue.length--);
  });
}
