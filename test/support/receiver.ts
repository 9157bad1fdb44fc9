import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { atEnd } from './scratch.ts';

/** A web server on loopback that keeps what is posted to it. Set `status` to change its answer; 0 never answers. */
export async function startReceiver(status = 200) {
  const requests: { path: string; headers: IncomingHttpHeaders; body: Buffer; status: number }[] = [];
  const server = createServer((request, response) => {
    buffer(request).then(
      (body) => {
        requests.push({ path: request.url!, headers: request.headers, body, status: receiver.status });
        if (receiver.status) response.writeHead(receiver.status, { location: '/moved' }).end();
      },
      () => undefined,
    );
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  atEnd(() => server.close().closeAllConnections());
  const receiver = { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests, status };
  return receiver;
}

export type Receiver = Awaited<ReturnType<typeof startReceiver>>;
