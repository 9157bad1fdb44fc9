import 'reflect-metadata';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { DatabaseLink } from '@bootline/database';
import { Server } from 'socket.io';
import { expect, onTestFinished, test } from 'vitest';
import { Announcements } from '../common/announcements.ts';
import { RunState } from '../common/run-state.ts';
import { LiveGateway } from './live.gateway.ts';

test('no socket opens while the API would answer 503, or a console would read nothing and stay stale', async () => {
  const http = createServer().listen(0, '127.0.0.1');
  await once(http, 'listening');
  const sockets = new Server(http);
  onTestFinished(() => sockets.close());
  const runState = new RunState();
  const parts = [{}, { node: {} }, {}, { attach() {} }, new Announcements(), new DatabaseLink(), runState];
  new LiveGateway(...(parts as ConstructorParameters<typeof LiveGateway>)).afterInit(sockets);

  const handshake = `http://127.0.0.1:${(http.address() as AddressInfo).port}/socket.io/?EIO=4&transport=polling`;
  const statuses = [];
  for (const phase of ['starting', 'ready', 'catching up', 'stopping'] as const) {
    runState.phase = phase;
    statuses.push((await fetch(handshake)).status);
  }
  expect(statuses).toEqual([503, 200, 503, 503]);
});
