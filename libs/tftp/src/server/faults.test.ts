import { afterEach, describe, expect, it, vi } from 'vitest';
import { bindSocket, type SocketFactory } from '../sockets.ts';
import { patterned } from '../testing/fixtures.ts';
import { closeEverything, Inbox, Peer, readRequest, serve, sourceOf } from '../testing/loopback.ts';
import { TftpServer } from './server.ts';
import type { ReadSource } from './types.ts';

const file = patterned(300_000);
const small = patterned(10);

afterEach(async () => {
  await closeEverything();
  vi.restoreAllMocks();
});

function skipAhead(ms: number): void {
  const now = performance.now.bind(performance);
  vi.spyOn(performance, 'now').mockImplementation(() => now() + ms);
}

describe('bad packets', () => {
  it.each([
    ['truncated', '\0', undefined],
    ['truncated', '\0\x01file\0oct', undefined],
    ['nonsense', 'GET / HTTP/1.1', undefined],
    ['nonsense', '\0\x04\0\x01', undefined],
    ['nonsense', '\0\x01\0octet\0', undefined],
    ['oversized', `\0\x01${'a'.repeat(2000)}\0octet\0`, undefined],
    ['write', '\0\x02file\0octet\0', 2],
    ['bad-mode', '\0\x01file\0mail\0', 4],
    ['bad-option', '\0\x01file\0octet\0blksize\0-1\0', 8],
  ])('drops packet %# as %s', async (reason, text, code) => {
    const { at, drops } = await serve({ file });
    const client = await Peer.create();
    client.send(Buffer.from(text, 'latin1'), at);
    expect(await drops.next()).toMatchObject({ reason, address: '127.0.0.1' });
    // If the bad packet draws no answer, the answer to this one comes first.
    client.send(readRequest('missing'), at);
    expect((await client.next()).packet).toMatchObject({ type: 'error', code: code ?? 1 });
  });
});

describe('refusals', () => {
  it('keeps the text of an unexpected error off the wire', async () => {
    const error = new Error('EACCES: /srv/secret');
    const { ends, fetch } = await serve({}, { read: () => Promise.reject(error) });
    await expect(fetch('file')).rejects.toMatchObject({ code: 0, message: 'The file could not be opened' });
    expect(ends.all).toMatchObject([{ outcome: 'refused', error }]);
  });

  it('turns requests away at the limit on transfers', async () => {
    const { at, drops, fetch } = await serve({ file }, { maxTransfers: 1 });
    const first = await Peer.create();
    first.send(readRequest('file'), at);
    await first.next();
    await expect(fetch('file')).rejects.toThrow('busy');
    expect((await drops.next()).reason).toBe('busy');
  });

  it('makes room for a client of a higher rank, and for no other', async () => {
    const ranks = [1, 0, 1, 1];
    const { at, ends, fetch } = await serve({ file }, { maxTransfers: 2, rankOf: () => ranks.shift() ?? 0 });
    for (let held = 0; held < 3; held++) {
      const peer = await Peer.create();
      peer.send(readRequest('file'), at);
      await peer.next();
    }
    expect(ends.all).toMatchObject([{ outcome: 'failed' }]);
    await expect(fetch('file')).rejects.toThrow('busy');
  });

  it('closes the source when there is no socket to spare', async () => {
    let sockets = 0;
    const bind: SocketFactory = (...where) => (sockets++ ? Promise.reject(new Error('EMFILE')) : bindSocket(...where));
    const { server, ends, held, fetch } = await serve({ file }, { bind });
    await expect(fetch('file')).rejects.toThrow('busy');
    await server.close();
    expect(ends.all).toMatchObject([{ outcome: 'refused' }]);
    expect(held.size).toBe(0);
  });

  it('rejects a port in use and a limit out of range', async () => {
    const { server, at } = await serve({});
    await expect(server.listen(at)).rejects.toMatchObject({ code: 'EADDRINUSE' });
    expect(() => new TftpServer({ read: async () => sourceOf(file), maxBlockSize: 7 })).toThrow('from 8 to 65464');
  });
});

describe('failures part-way', () => {
  it.each<[string, ReadSource]>([
    ['shrinks', { ...sourceOf(file), size: file.length + 1 }],
    ['cannot be read', { ...sourceOf(file), read: () => Promise.reject(new Error('EIO')) }],
  ])('sends an error when the file %s', async (_name, source) => {
    const { server, ends, held, fetch } = await serve({ source });
    await expect(fetch('source')).rejects.toMatchObject({ code: 0, origin: 'peer' });
    await server.close();
    expect(ends.all).toMatchObject([{ outcome: 'failed' }]);
    expect(held.size).toBe(0);
  });

  it('gives up on a handler that hangs, and closes the source that comes late', async () => {
    const opens = new Inbox<(source: ReadSource) => void>();
    const { at, ends } = await serve({}, { read: () => new Promise((resolve) => opens.add(resolve)) });
    (await Peer.create()).send(readRequest('file'), at);
    const finishOpening = await opens.next();
    skipAhead(31_000);
    await ends.next();
    await new Promise<void>((close) => finishOpening({ ...sourceOf(file), close }));
    expect(ends.all).toMatchObject([{ outcome: 'failed' }]);
  });

  it('serves firmware that restarts and asks again from the same port', async () => {
    const { server, at, ends } = await serve({ file });
    const firmware = await Peer.create();
    firmware.send(readRequest('file', { tsize: '0' }), at);
    firmware.send({ type: 'ack', block: 0 }, (await firmware.next()).from);
    while ((await firmware.next()).packet.type !== 'data');
    skipAhead(5000);
    firmware.send(readRequest('file', { tsize: '0' }), at);
    while ((await firmware.next()).packet.type !== 'oack');
    expect(ends.all).toMatchObject([{ outcome: 'stalled' }]);
    expect(server.transfers.size).toBe(1);
  });

  it('outlives a socket error and a hook that throws', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    const bind: SocketFactory = async (...where) => {
      const socket = await bindSocket(...where);
      return socket.on('message', () => socket.emit('error', new Error('ECONNREFUSED')));
    };
    const onStart = () => {
      throw new Error('A faulty hook');
    };
    const { fetch } = await serve({ file }, { bind, onStart });
    expect((await fetch('file')).equals(file)).toBe(true);
    expect(warn).toHaveBeenCalledOnce();
  });
});

describe('closing', () => {
  it('lets a running transfer finish within the grace', async () => {
    const { server, at, ends } = await serve({ small });
    const client = await Peer.create();
    client.send(readRequest('small'), at);
    const { from } = await client.next();
    const closed = server.close({ graceMs: 60_000 });
    client.send({ type: 'ack', block: 1 }, from);
    await closed;
    expect(ends.all).toMatchObject([{ outcome: 'complete' }]);
  });

  it.each([0, 20])('tells the client and frees everything after a grace of %i ms', async (graceMs) => {
    const { server, at, ends, held } = await serve({ file });
    const client = await Peer.create();
    client.send(readRequest('file', { timeout: '20' }), at);
    await client.next();
    await server.close({ graceMs });
    expect((await client.next()).packet).toMatchObject({ type: 'error', message: 'The server is stopping' });
    expect(ends.all).toMatchObject([{ outcome: 'failed' }]);
    expect(held.size).toBe(0);
  });
});
