import { once } from 'node:events';
import { PassThrough, Readable, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { afterEach, describe, expect, it } from 'vitest';
import type { Packet } from '../protocol/packet.ts';
import { patterned } from '../testing/fixtures.ts';
import { closeEverything, Peer, readRequest, serve } from '../testing/loopback.ts';
import { get, getStream } from './get.ts';
import { put } from './put.ts';
import type { ClientOptions } from './types.ts';

const file = patterned(5000);
const urlAt = ({ port }: { port: number }, name = 'file') => `tftp://127.0.0.1:${port}/${name}`;
const oack = (pairs: Record<string, string>): Packet => ({ type: 'oack', options: new Map(Object.entries(pairs)) });
const data = (block: number, bytes: Buffer | string): Packet => ({ type: 'data', block, data: Buffer.from(bytes) });
/** Scripted servers count packets, so the client must repeat none. */
const PATIENT = { timeoutMs: 60_000 };

afterEach(closeEverything);

async function uploadServer() {
  const stored: Buffer[] = [];
  const write = () => new Writable({ write: (chunk: Buffer, _encoding, done) => done(void stored.push(chunk)) });
  return { stored, ...(await serve({}, { write })) };
}

describe('get', () => {
  it('finds a host by name, and reports packets, progress and statistics', async () => {
    const { at } = await serve({ file });
    const progress: number[] = [];
    const packets: string[] = [];
    const result = await get(`tftp://localhost:${at.port}/file`, {
      blockSize2: 4096,
      onProgress: ({ bytes }) => progress.push(bytes),
      onPacket: ({ direction, packet }) => packets.push(`${direction} ${packet.type}`),
    });
    expect(result.data.equals(file)).toBe(true);
    expect(result.stats).toMatchObject({ bytes: 5000, size: 5000, blockSize: 1024, windowSize: 8, fellBack: false });
    expect(progress).toEqual([1024, 2048, 3072, 4096, 5000]);
    expect([...new Set(packets)]).toEqual(['out read', 'in oack', 'out ack', 'in data']);
  });

  it.each<[string, Packet]>([
    ['refuses them', { type: 'error', code: 8, message: '' }],
    ['calls the request illegal', { type: 'error', code: 4, message: '' }],
    ['grants more than was asked', oack({ blksize: '9000' })],
  ])('asks again without options when the server %s', async (_name, answer) => {
    const server = await Peer.create();
    const attempt = get(urlAt(server), PATIENT);
    server.send(answer, (await server.next()).from);
    if (answer.type === 'oack') expect((await server.next()).packet).toMatchObject({ type: 'error', code: 8 });
    const second = await server.next();
    expect(second.packet).toEqual(readRequest('file'));
    server.send(data(1, 'plain'), second.from);
    expect(await attempt).toMatchObject({ data: Buffer.from('plain'), stats: { fellBack: true } });
  });

  it('gives a stranger error 5 and carries on', async () => {
    const [server, stranger] = [await Peer.create(), await Peer.create()];
    const attempt = get(urlAt(server), PATIENT);
    const { from } = await server.next();
    server.send(data(1, file.subarray(0, 512)), from);
    await server.next();
    stranger.send(data(2, 'wrong'), from);
    expect((await stranger.next()).packet).toMatchObject({ type: 'error', code: 5 });
    server.send(data(2, file.subarray(512, 600)), from);
    expect((await attempt).data).toEqual(file.subarray(0, 600));
  });

  it.each([true, false])('stops at maxBytes (size known: %s)', async (transferSize) => {
    const { at } = await serve({ file });
    await expect(get(urlAt(at), { maxBytes: 4999, transferSize })).rejects.toMatchObject({ code: 3, origin: 'local' });
  });

  it('fails with the fault of a hook', async () => {
    const { at } = await serve({ file });
    const cause = new Error('broken');
    const onProgress = () => {
      throw cause;
    };
    await expect(get(urlAt(at), { onProgress })).rejects.toMatchObject({ name: 'TftpError', cause });
  });

  it.each<ClientOptions>([
    { blockSize: 7 },
    { windowSize: 0 },
    { blockSize2: 1000 },
    { timeoutSeconds: 0 },
    { retries: -1 },
    { giveUpMs: NaN },
  ])('refuses to ask with %o', (options) =>
    expect(get(urlAt({ port: 1 }), options)).rejects.toMatchObject({ code: 4, origin: 'local' }),
  );

  it('refuses a name that holds a NUL', () =>
    expect(get({ host: '127.0.0.1', port: 1, file: 'a\0b' })).rejects.toMatchObject({ code: 4, origin: 'local' }));

  it('tells the server when it is cancelled', async () => {
    const { ends, fetch } = await serve({ file });
    const controller = new AbortController();
    await expect(fetch('file', { signal: controller.signal, onProgress: () => controller.abort() })).rejects.toThrow(
      'cancelled',
    );
    expect(await ends.next()).toMatchObject({ outcome: 'aborted', error: { origin: 'peer' } });
  });
});

describe('getStream', () => {
  const large = patterned(3_000_000);

  /** Resolves with the stream once its buffer is full and it has withheld an ACK for a while. */
  async function unread() {
    const server = await serve({ file: large });
    let onRepeat = (): void => undefined;
    const stream = getStream(urlAt(server.at), {
      onPacket: ({ packet }) => {
        const isOld = packet.type === 'data' && packet.block * 1428 <= stream.stats.bytes;
        if (isOld && stream.readableLength >= stream.readableHighWaterMark) onRepeat();
      },
    });
    await new Promise<void>((resolve) => (onRepeat = resolve));
    return { stream, ...server };
  }

  it('holds the server back until it is read', async () => {
    const { stream } = await unread();
    expect(stream.stats.bytes).toBeLessThanOrEqual(stream.readableHighWaterMark + 9 * 1428);
    expect((await buffer(stream)).equals(large)).toBe(true);
  });

  it('tells the server when it is destroyed', async () => {
    const { stream, ends } = await unread();
    await once(stream.destroy(), 'close');
    expect((await ends.next()).outcome).toBe('aborted');
  });
});

describe('put', () => {
  it('sends more than it holds at once, with the size', async () => {
    const { at, stored, ends } = await uploadServer();
    const large = patterned(1_000_000);
    expect(await put(urlAt(at), large)).toMatchObject({ bytes: large.length, blockSize: 1428, windowSize: 8 });
    expect(Buffer.concat(stored).equals(large)).toBe(true);
    expect((await ends.next()).transfer.stats.size).toBe(large.length);
  });

  it('loses none of a stream when the options are refused', async () => {
    const server = await Peer.create();
    const attempt = put(`${urlAt(server)};mode=netascii`, Readable.from(['a\n', 'b']), PATIENT);
    server.send({ type: 'error', code: 8, message: '' }, (await server.next()).from);
    const { from } = await server.next();
    server.send({ type: 'ack', block: 0 }, from);
    expect((await server.next()).packet).toEqual(data(1, 'a\r\nb'));
    server.send({ type: 'ack', block: 1 }, from);
    expect(await attempt).toMatchObject({ bytes: 4, fellBack: true });
  });

  it.each([4999, 5001])('never completes a stream of 5000 bytes that was announced as %i', async (size) => {
    const { at, ends } = await uploadServer();
    await expect(put(urlAt(at), Readable.from([file]), { size })).rejects.toThrow('announced');
    expect((await ends.next()).outcome).toBe('aborted');
  });

  it("keeps a stream's error from the server", async () => {
    const { at, ends } = await uploadServer();
    const cause = new Error('/secret/path');
    await expect(put(urlAt(at), new PassThrough().destroy(cause))).rejects.toMatchObject({ cause });
    expect((await ends.next()).error?.message).toBe('The client cancelled the transfer');
  });

  it('can be cancelled while its stream is silent, and destroys it', async () => {
    const { at } = await uploadServer();
    const [stream, controller] = [new PassThrough(), new AbortController()];
    stream.write(file);
    const options = { signal: controller.signal, windowSize: 1, onProgress: () => controller.abort() };
    await expect(put(urlAt(at), stream, options)).rejects.toThrow('cancelled');
    expect(stream.destroyed).toBe(true);
  });

  it('gives up on a silent server after its retries', async () => {
    const server = await Peer.create();
    let requests = 0;
    const options = { timeoutMs: 5, retries: 6, onPacket: () => requests++ };
    await expect(put(urlAt(server), 'text', options)).rejects.toThrow('no answer');
    expect(requests).toBe(7);
  });
});
