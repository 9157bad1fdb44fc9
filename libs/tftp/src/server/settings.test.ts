import { Writable } from 'node:stream';
import { afterEach, describe, expect, it } from 'vitest';
import { decodePacket } from '../protocol/packet.ts';
import { bindSocket, type SocketFactory } from '../sockets.ts';
import { patterned } from '../testing/fixtures.ts';
import { closeEverything, Peer, readRequest, serve, writeRequest } from '../testing/loopback.ts';
import { TftpServer } from './server.ts';
import type { TftpServerOptions } from './types.ts';

afterEach(closeEverything);

const file = patterned(1200);
const read = () => file;

describe('options', () => {
  it.each<[Partial<TftpServerOptions>, object]>([
    [{ refuseOptions: true }, { type: 'data', data: file.subarray(0, 512) }],
    [{ refuseOptions: ['BlkSize'], maxWindowSize: 2 }, { options: new Map([['windowsize', '2']]) }],
  ])('with %o, a refused option is not even checked', async (options, answer) => {
    const { at } = await serve({ file }, options);
    const client = await Peer.create();
    client.send(readRequest('file', { blksize: 'huge', windowsize: '8' }), at);
    expect((await client.next()).packet).toMatchObject(answer);
  });

  it.each([0, 1] as const)(
    'field case: a file of 524,289 bytes at blksize 8 rolls over to %i',
    async (rollover) => {
      const large = patterned(524_289);
      const { at, ends } = await serve({ large }, { rollover, timeoutMs: 60_000 });
      const client = await Peer.create();
      client.send(readRequest('large', { blksize: '8', windowsize: '64' }), at);
      const { from } = await client.next();
      client.send({ type: 'ack', block: 0 }, from);
      const blocks = [];
      while (blocks.length < 65_537) {
        const { packet } = await client.next();
        if (packet.type !== 'data') return expect.unreachable(`Got ${packet.type}`);
        blocks.push(packet);
        if (blocks.length % 64 === 0 || packet.data.length < 8) client.send({ type: 'ack', block: packet.block }, from);
      }
      expect(blocks.slice(-3).map(({ block }) => block)).toEqual([65535, rollover, rollover + 1]);
      expect(Buffer.concat(blocks.map(({ data }) => data)).equals(large)).toBe(true);
      expect((await ends.next()).outcome).toBe('complete');
    },
    30_000,
  );

  it.each<[Partial<TftpServerOptions>, string]>([
    [{ portRange: [2000, 1000] }, 'last port of portRange is 1000'],
    [{ portRange: [1000, 2000], singlePort: true }, 'only one of them'],
    [{ retries: -1 }, 'retries is -1'],
    [{ read: undefined }, 'needs a read handler'],
  ])('rejects %o', (options, message) => {
    expect(() => new TftpServer({ read, ...options })).toThrow(message);
  });

  it('rejects a host name, a port out of range and a descriptor that is no socket', async () => {
    const { server } = await serve({});
    await expect(server.listen({ address: 'localhost', port: 0 })).rejects.toThrow('expected a numeric');
    await expect(server.listen({ address: '127.0.0.1', port: 65_536 })).rejects.toThrow('port is 65536');
    await expect(server.listen({ fd: 99_999 })).rejects.toThrow('not a UDP socket');
  });
});

describe('a port range', () => {
  /** Notes the port that was asked for and binds a free one, so that no real port need be reserved. */
  function pretendPorts(inUse: number) {
    const bound: number[] = [];
    const bind: SocketFactory = async (address, port) => {
      if (port === inUse) throw Object.assign(new Error('In use'), { code: 'EADDRINUSE' });
      if (port !== 0) bound.push(port);
      return bindSocket(address, 0);
    };
    return { bound, bind };
  }

  it("steps over another program's port, and refuses when all are taken", async () => {
    const { bound, bind } = pretendPorts(5001);
    const { at, fetch } = await serve({ file }, { bind, portRange: [5000, 5002] });
    for (const client of [await Peer.create(), await Peer.create()]) {
      client.send(readRequest('file', { timeout: '100' }), at);
      await client.next();
    }
    await expect(fetch('file')).rejects.toThrow('busy');
    expect(bound.sort()).toEqual([5000, 5002]);
  });

  it('takes its only port back from an upload that is complete', async () => {
    const write = () => new Writable({ write: (_chunk, _encoding, done) => done() });
    const { at, fetch } = await serve({ file }, { bind: pretendPorts(1).bind, portRange: [5000, 5000], write });
    const client = await Peer.create();
    client.send(writeRequest('file'), at);
    client.send({ type: 'data', block: 1, data: Buffer.alloc(1) }, (await client.next()).from);
    await client.nextOf('ack', 1);
    expect(await fetch('file')).toEqual(file);
  });
});

describe('timing and hooks', () => {
  it("asks the caller's back-off, and sends a silent client four packets", async () => {
    const attempts: number[] = [];
    const backOff = (_waitMs: number, attempt: number) => attempts.push(attempt);
    const { at, ends } = await serve({ file }, { initialTimeoutMs: 5, backOff });
    (await Peer.create()).send(readRequest('file'), at);
    expect(await ends.next()).toMatchObject({ outcome: 'no-ack', transfer: { stats: { retransmissions: 3 } } });
    expect(attempts).toEqual([1, 2, 3]);
  });

  it.each([
    [false, 'in read, in ack, in ack'],
    [true, 'in read, out data, in ack, out data, in ack, out data, in ack'],
  ])('with traceData %s, reports packets, progress and duration', async (traceData, packets) => {
    const seen: string[] = [];
    const progress: number[] = [];
    const { at, ends } = await serve(
      { file },
      {
        traceData,
        timeoutMs: 60_000,
        onPacket: ({ direction, bytes }) => seen.push(`${direction} ${decodePacket(bytes).type}`),
        onProgress: ({ stats }) => progress.push(stats.bytes),
      },
    );
    const client = await Peer.create();
    client.send(readRequest('file'), at);
    for (const block of [1, 2, 3]) client.send({ type: 'ack', block }, (await client.next()).from);
    expect((await ends.next()).transfer.stats.durationMs).toBeGreaterThan(0);
    expect(seen.join(', ')).toBe(packets);
    expect(progress.at(-1)).toBe(file.length);
  });

  it('is idle only once its transfer has ended', async () => {
    const { server, at, ends } = await serve({ file });
    const client = await Peer.create();
    client.send(readRequest('file', { timeout: '100' }), at);
    const { from } = await client.next();
    const endsWhenIdle = server.idle(1).then(() => ends.all.length);
    await new Promise((resolve) => setTimeout(resolve, 10));
    client.send({ type: 'error', code: 0, message: '' }, from);
    expect(await endsWhenIdle).toBe(1);
  });

  it('closes on its signal', async () => {
    const controller = new AbortController();
    const { server, at } = await serve({ file }, { signal: controller.signal });
    const client = await Peer.create();
    client.send(readRequest('file'), at);
    await client.next();
    controller.abort();
    expect((await client.nextOf('error')).packet).toMatchObject({ message: 'The server is stopping' });
    await expect(server.listen({ address: '127.0.0.1', port: 0 })).rejects.toThrow('closed');
  });
});
