import { createWriteStream } from 'node:fs';
import { constants } from 'node:os';
import { Writable, type WritableOptions } from 'node:stream';
import { afterEach, describe, expect, it } from 'vitest';
import { ErrorCode, TftpError } from '../protocol/errors.ts';
import type { Packet } from '../protocol/packet.ts';
import { patterned } from '../testing/fixtures.ts';
import { closeEverything, Inbox, Peer, readRequest, serve, writeRequest } from '../testing/loopback.ts';
import type { TftpServerOptions, WriteRequest } from './types.ts';

afterEach(closeEverything);

const full = patterned(512);
const data = (block: number, bytes: Buffer | string): Packet => ({ type: 'data', block, data: Buffer.from(bytes) });
const systemError = (fields: object) => Object.assign(new Error('/srv/secret'), fields);

/** The timeout is so long that every packet seen is an answer, and none a repeat. */
async function serveWrites(overrides: WritableOptions = {}, options: Partial<TftpServerOptions> = {}) {
  const uploads: { request: WriteRequest; stream: Writable; chunks: Buffer[] }[] = [];
  const write = (request: WriteRequest) => {
    const chunks: Buffer[] = [];
    const stream = new Writable({ write: (chunk, _encoding, done) => done(void chunks.push(chunk)), ...overrides });
    uploads.push({ request, stream, chunks });
    return stream;
  };
  const served = await serve({}, { write, timeoutMs: 60_000, ...options });
  const client = await Peer.create();
  const begin = (...request: Parameters<typeof writeRequest>) => {
    client.send(writeRequest(...request), served.at);
    return client.next();
  };
  return { ...served, uploads, client, begin };
}

describe.each([false, true])('with singlePort %s', (singlePort) => {
  it.each([0, 511, 512, 5000])('stores %i bytes exactly', async (size) => {
    const file = patterned(size);
    const { server, client, begin, uploads, ends, held } = await serveWrites({}, { singlePort });
    const { from } = await begin('file');
    for (let block = 1; (block - 1) * 512 <= size; block++) {
      client.send(data(block, file.subarray((block - 1) * 512, block * 512)), from);
      expect((await client.next()).packet).toEqual({ type: 'ack', block });
    }
    expect(Buffer.concat(uploads[0]!.chunks)).toEqual(file);
    expect(ends.all).toMatchObject([{ outcome: 'complete', transfer: { stats: { direction: 'write', bytes: size } } }]);
    expect(uploads[0]!.request.signal.aborted).toBe(false);
    await server.close();
    expect(held.size).toBe(0);
  });

  it('repeats the last ACK after the transfer has ended', async () => {
    const { client, begin, ends, uploads } = await serveWrites({}, { singlePort });
    const { from } = await begin('file');
    client.send(data(1, 'end'), from);
    await Promise.all([client.next(), ends.next()]);
    client.send(data(1, 'end'), from);
    expect((await client.next()).packet).toEqual({ type: 'ack', block: 1 });
    expect(uploads[0]!.chunks).toHaveLength(1);
  });

  it('opens one stream for a repeated request, and keeps a stranger out of it', async () => {
    const { at, client, begin, uploads, ends } = await serveWrites({}, { singlePort });
    const { from } = await begin('file');
    client.send(writeRequest('file'), at);
    const stranger = await Peer.create();
    stranger.send(data(1, 'wrong'), from);
    expect((await stranger.next()).packet).toMatchObject({ type: 'error', code: 5 });
    client.send(data(1, 'right'), from);
    await ends.next();
    expect(uploads.map(({ chunks }) => chunks.join())).toEqual(['right']);
  });

  it('stores the same name twice from one port', async () => {
    const { client, begin, uploads } = await serveWrites({}, { singlePort });
    for (const text of ['first', 'second']) {
      client.send(data(1, text), (await begin('file')).from);
      await client.next();
    }
    expect(uploads.map(({ chunks }) => chunks.join())).toEqual(['first', 'second']);
  });
});

it('shows the handler the client and the size, and lets it refuse', async () => {
  const write = ({ client, size }: WriteRequest) => {
    throw new TftpError(ErrorCode.DiskFull, `${size} from ${client.address}`);
  };
  const { begin } = await serveWrites({}, { write });
  const { packet } = await begin('file', { tsize: '5000000000' });
  expect(packet).toEqual({ type: 'error', code: 3, message: '5000000000 from 127.0.0.1' });
});

it('refuses a bad size before the handler, and a read when it only has a write handler', async () => {
  const { at, client, begin, uploads } = await serveWrites({}, { read: undefined });
  expect((await begin('file', { tsize: '-1' })).packet).toMatchObject({ type: 'error', code: 8 });
  client.send(readRequest('file'), at);
  expect((await client.next()).packet).toMatchObject({ type: 'error', code: 2 });
  expect(uploads).toEqual([]);
});

it('answers the request with the error of a file stream that cannot open', async () => {
  const { begin } = await serveWrites({}, { write: () => createWriteStream(`${import.meta.dirname}/missing/file`) });
  expect((await begin('file')).packet).toEqual({ type: 'error', code: 1, message: 'File not found' });
});

it('decodes netascii across a block edge', async () => {
  const { client, begin, uploads, ends } = await serveWrites();
  const { from } = await begin('file', { blksize: '8', windowsize: '2' }, 'netascii');
  client.send(data(1, '1234567\r'), from);
  client.send(data(2, '\na\r\0'), from);
  await ends.next();
  expect(uploads[0]!.chunks.join('')).toBe('1234567\na\r');
});

describe('holding back', () => {
  it.each<[string, Buffer]>([
    ['final', Buffer.from('end')],
    ['write', full],
  ])('sends no ACK until %s has called back', async (method, bytes) => {
    const callbacks = new Inbox<() => void>();
    const hold = (...args: unknown[]) => callbacks.add(args.at(-1) as () => void);
    const sent: Buffer[] = [];
    const { client, begin } = await serveWrites(
      { [method]: hold, highWaterMark: 100 },
      { traceData: true, onPacket: ({ direction, bytes }) => direction === 'out' && sent.push(bytes) },
    );
    const { from } = await begin('file');
    for (let copy = 0; copy < 2; copy++) client.send(data(1, bytes), from);
    const done = await callbacks.next();
    // The answer to a later packet shows that both copies have been dealt with.
    const stranger = await Peer.create();
    stranger.send(data(1, ''), from);
    await stranger.next();
    expect(sent).toHaveLength(1);
    done();
    expect((await client.next()).packet).toEqual({ type: 'ack', block: 1 });
  });
});

describe('failures', () => {
  it.each([
    ['write', { code: 'ENOSPC' }, 3],
    ['write', { code: 'UNKNOWN', errno: -constants.errno.EDQUOT }, 3],
    ['final', { code: 'ENOSPC' }, 3],
    ['final', { code: 'EEXIST' }, 6],
    ['final', { code: 'EROFS' }, 2],
    ['final', { code: 'EIO' }, 0],
  ])('when %s fails with %o, sends error %i in place of the last ACK', async (method, fields, code) => {
    const error = systemError(fields);
    const fail = (...args: unknown[]) => (args.at(-1) as (error: Error) => void)(error);
    const { client, begin, ends } = await serveWrites({ [method]: fail });
    client.send(data(1, 'end'), (await begin('file')).from);
    expect((await client.next()).packet).toEqual({ type: 'error', code, message: expect.not.stringMatching('secret') });
    expect(ends.all).toMatchObject([{ outcome: 'failed', error }]);
  });

  it.each<[string, Record<string, string>, Packet, string]>([
    ['is shorter than announced', { tsize: '10' }, data(1, 'short'), 'failed'],
    ['is longer than announced', { tsize: '10' }, data(1, full), 'failed'],
    ['has an oversized block', { blksize: '8' }, data(1, full), 'failed'],
    ['is cancelled', {}, { type: 'error', code: 0, message: 'Stop' }, 'aborted'],
  ])('destroys the stream of an upload that %s', async (_name, options, packet, outcome) => {
    const { server, client, begin, uploads, ends, held } = await serveWrites();
    client.send(packet, (await begin('file', options)).from);
    expect((await ends.next()).outcome).toBe(outcome);
    const { stream, request } = uploads[0]!;
    expect([stream.destroyed, stream.writableEnded, request.signal.aborted]).toEqual([true, false, true]);
    await server.close({ graceMs: 60_000 });
    expect(held.size).toBe(0);
  });

  it('never reports success for a stream that was ended behind its back', async () => {
    const { client, begin, uploads } = await serveWrites();
    await begin('file');
    uploads[0]!.stream.end();
    expect((await client.next()).packet).toMatchObject({ type: 'error', code: 0 });
  });

  it('sends a client that never answers four packets, whatever the retries', async () => {
    const { at, client, ends, uploads } = await serveWrites({}, { timeoutMs: 5, retries: 100 });
    client.send(writeRequest('file'), at);
    expect(await ends.next()).toMatchObject({ outcome: 'no-ack', transfer: { stats: { retransmissions: 3 } } });
    expect(uploads[0]!.stream.destroyed).toBe(true);
  });

  it('destroys a running upload when the server closes', async () => {
    const { server, client, begin, uploads } = await serveWrites();
    await begin('file');
    await server.close();
    expect(uploads[0]!.stream.closed).toBe(true);
    expect((await client.next()).packet).toMatchObject({ type: 'error', message: 'The server is stopping' });
  });
});
