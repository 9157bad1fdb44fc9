import { randomBytes } from 'node:crypto';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { bindUdp, hasFastPaths, listenUdp } from './index.ts';
import { loadLibc } from './libc.ts';

const address = '127.0.0.1';

/** The listener speaks first, which tells the client its port. */
async function pair(fast: boolean) {
  const client = await bindUdp({ address, port: 0, receiveBuffer: 1 << 20 });
  const heard: string[] = [];
  const server = { address, port: 0 };
  client.on('message', (bytes, from) => (heard.push(String(bytes)), (server.port = from.port)));
  const handlers = { onPacket: vi.fn(), onError: vi.fn() };
  const listener = await listenUdp({ address, port: 0, receiveBuffer: 1 << 20 }, handlers, fast);
  const to = { address, port: client.address().port };
  onTestFinished(() => void client.close());
  listener.send(Buffer.from('hello'), to);
  await vi.waitFor(() => expect(heard).toEqual(['hello']), 20_000);
  return { client, heard, server, listener, to, ...handlers };
}

describe.each([true, false])('a listener, with fast paths %s', (fast) => {
  test('gives each packet whole, in order and to keep, with its sender', async () => {
    const { client, server, listener, to, onPacket } = await pair(fast);
    const packets = [0, 9000, ...Array.from({ length: 70 }, (_, index) => index)].map((size) => randomBytes(size));
    for (const packet of packets) client.send(packet, server.port, address);
    await vi.waitFor(() => expect(onPacket.mock.calls).toMatchObject(packets.map((bytes) => [bytes, to])), 20_000);
    await listener.close();
  });

  test('reports a packet that cannot be sent, and sends the next', async () => {
    const { heard, listener, to, onError } = await pair(fast);
    listener.send(Buffer.alloc(70_000), to);
    listener.send(Buffer.from('next'), to);
    await vi.waitFor(() => expect(heard).toEqual(['hello', 'next']), 20_000);
    expect(onError.mock.calls).toMatchObject([[{ code: 'EMSGSIZE' }, to]]);
    await listener.close();
  });

  test('keeps its port to itself, and sends nothing once closed', async () => {
    const { server, listener, to, onPacket, onError } = await pair(fast);
    await expect(listenUdp(server, { onPacket, onError }, fast)).rejects.toMatchObject({ code: 'EADDRINUSE' });
    await listener.close();
    expect(() => listener.send(Buffer.from('late'), to)).toThrow();
  });
});

test.runIf(hasFastPaths())('packets that the system has no room for are sent later, in order', async () => {
  const { heard, listener, to } = await pair(true);
  // Loopback never runs out of room.
  const libc = loadLibc()!;
  const real = { ...libc };
  Object.assign(libc, { sendto: () => -1, lastErrorCode: () => 'EAGAIN' });
  listener.send(Buffer.from('first'), to);
  Object.assign(libc, real);
  listener.send(Buffer.from('second'), to);
  await vi.waitFor(() => expect(heard).toEqual(['hello', 'first', 'second']), 20_000);
  await listener.close();
});
