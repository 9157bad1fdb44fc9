import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import type { Host } from './lab-host.ts';
import { createDatabase, startPostgres } from './postgres.ts';
import { atEnd, scratchFolder } from './scratch.ts';

const BRIDGE = `
  const net = require('node:net');
  const [path, port] = process.argv.slice(1);
  net.createServer({ noDelay: true }, (near) => {
    require('node:stream').pipeline(near, net.connect(path), near, () => undefined);
  }).listen(Number(port), '127.0.0.1', () => console.log('listening'));`;

/** Starts PostgreSQL on our own loopback, and gives a URL that reaches it from the host's, through a socket file. */
export async function startPostgresIn(host: Host) {
  const postgres = await startPostgres();
  atEnd(postgres.stop);
  const url = await createDatabase(postgres.url);
  const { port } = new URL(url);
  const path = join(scratchFolder(), 'postgres.sock');
  const forwarder = createServer((near) => {
    // Either side may hang up at any time, and the query that it cuts reports that.
    pipeline(near, connect({ port: Number(port), host: '127.0.0.1', noDelay: true }), near, () => undefined);
  });
  await once(forwarder.listen(path), 'listening');
  atEnd(() => forwarder.close());
  await host.start([process.execPath, '-e', BRIDGE, path, port], /listening/);
  return url;
}
