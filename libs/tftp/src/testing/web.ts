import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { HttpRelay } from '../relay/relay.ts';
import type { HttpRelayOptions, RelayedFile, RelayRequest } from '../relay/types.ts';

export interface RelayedWeb {
  url: string;
  relay: HttpRelay;
  requests: IncomingMessage[];
  connections: Set<Socket>;
  /** Asks as another client each time. */
  open(path: string | undefined, request?: Partial<RelayRequest> & { scheme?: string }): Promise<RelayedFile>;
  get(...args: Parameters<RelayedWeb['open']>): Promise<Buffer>;
}

/** A web server on loopback and a relay to its `/boot/`, both for the length of one test. */
export async function relayedWeb(answer: RequestListener, options?: HttpRelayOptions): Promise<RelayedWeb> {
  const requests: IncomingMessage[] = [];
  const connections = new Set<Socket>();
  const server = createServer((request, response) => {
    requests.push(request);
    answer(request, response);
  });
  server.on('connection', (socket) => connections.add(socket.on('close', () => connections.delete(socket))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/boot/`;
  const relay = new HttpRelay({ timeoutMs: 120_000, ...options });
  onTestFinished(async () => {
    await relay.close();
    server.close().closeAllConnections();
  });

  let clients = 0;
  const open: RelayedWeb['open'] = (path, { scheme = 'http', ...request } = {}) => {
    const client = { address: `192.0.2.${++clients}`, port: 2000 };
    return relay.read(url.replace('http', scheme), path, { file: path ?? 'file', client, ...request });
  };
  return { url, relay, requests, connections, open, get: async (...args) => buffer((await open(...args)).stream) };
}
