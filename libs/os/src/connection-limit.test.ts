import { EventEmitter } from 'node:events';
import type { Server, Socket } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ConnectionLimit } from './connection-limit.ts';

function port(most: number) {
  const server = new EventEmitter();
  const limit = new ConnectionLimit(most, () => undefined);
  limit.watch(server as Server);
  const open = new Set<Socket>();
  let remotePort = 0;
  function connect(remoteAddress: string, trusted = false) {
    const resetAndDestroy = () => open.delete(socket) && socket.emit('close');
    const socket = Object.assign(new EventEmitter(), {
      remoteAddress,
      remotePort: remotePort++,
      resetAndDestroy,
    }) as unknown as Socket;
    open.add(socket);
    server.emit('connection', socket);
    if (trusted) limit.trust(socket);
    return socket;
  }
  return { connect, open };
}

test('whatever others do, a newcomer gets in, the limit holds, and no room is lost', () => {
  const step = fc.record({ address: fc.nat(12), trusted: fc.boolean(), leaves: fc.boolean() });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 80, size: 'max' }), (steps) => {
      const { connect, open } = port(8);
      for (const { address, trusted, leaves } of steps) {
        const before = open.size;
        const socket = connect(`${address}`, trusted);
        expect([open.has(socket), open.size]).toEqual([true, Math.min(8, before + 1)]);
        if (leaves) [...open][address % open.size]!.resetAndDestroy();
      }
    }),
    { seed: 3, numRuns: 30 },
  );
});

test.each([
  ['a newcomer outlasts one address', false, () => 'one', false],
  ['a newcomer outlasts one address that is trusted', false, () => 'one', true],
  ['a trusted one outlasts any number of addresses', true, (count: number) => `${count}`, false],
  ['a trusted one outlasts a few trusted addresses', true, (count: number) => `${count % 3}`, true],
])('%s', (_name, trusted, addressOf, othersTrusted) => {
  const { connect, open } = port(16);
  const honest = connect('honest', trusted);
  for (let count = 0; count < 500; count++) connect(addressOf(count), othersTrusted);
  expect(open.has(honest)).toBe(true);
});
