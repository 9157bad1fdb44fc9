import { randomBytes } from 'node:crypto';
import type { RemoteInfo } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { bindUdp, hasFastPaths, PeerSocket, sendFile } from './index.ts';
import { loadLibc } from './libc.ts';
import { loadLinuxCalls } from './linux-calls.ts';

const SOL_SOCKET = 1;
const SO_NO_CHECK = 11;

const hex = (bytes: Buffer) => bytes.toString('hex');
const descriptors = () => readdirSync('/proc/self/fd').length;

async function listener(address: string) {
  const socket = await bindUdp({ address, port: 0, receiveBuffer: 1 << 20 });
  onTestFinished(() => void socket.close());
  const heard: Buffer[] = [];
  socket.on('message', (bytes: Buffer, _from: RemoteInfo) => heard.push(bytes));
  return { socket, heard, endpoint: { address, port: socket.address().port } };
}

async function conversation(address = '127.0.0.1') {
  const peer = await listener(address);
  const received: string[] = [];
  const socket = new PeerSocket({
    local: { address, port: 0 },
    peer: peer.endpoint,
    onPacket: (bytes) => received.push(bytes.toString()),
    answerStranger: (bytes) => (bytes.length > 0 ? Buffer.from('who are you?') : undefined),
  });
  onTestFinished(() => socket.close());
  return { peer, socket, received };
}

const cut = (bytes: Buffer, size: number) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );

describe.runIf(hasFastPaths())('a peer socket', () => {
  test.each([
    ['a window with a short last packet', cut(randomBytes(15_000), 1464)],
    ['more packets than one send takes', cut(randomBytes(1200), 12)],
    ['more bytes than one send takes', cut(randomBytes(80_000), 8196)],
    ['packets that are not neighbours', cut(randomBytes(8000), 1000).reverse()],
    ['a long packet after a window of short ones', [...cut(randomBytes(48), 12), randomBytes(100)]],
  ])('delivers %s, each whole and in order', async (_name, packets) => {
    const { peer, socket } = await conversation();
    socket.send(packets);
    await vi.waitFor(() => expect(peer.heard).toEqual(packets), 20_000);
  });

  test('tells its peer from a stranger', async () => {
    const { peer, socket, received } = await conversation();
    const stranger = await listener('127.0.0.1');
    for (const text of ['', 'evil']) stranger.socket.send(text, socket.port, '127.0.0.1');
    for (const text of ['four', 'longer', '']) peer.socket.send(text, socket.port, '127.0.0.1');
    await vi.waitFor(() => expect(received).toEqual(['four', 'longer', '']), 20_000);
    await vi.waitFor(() => expect(stranger.heard.map(String)).toEqual(['who are you?']), 20_000);
  });

  test.each([
    ['one packet', 1, 516],
    ['a window', 4, 1464],
    ['more than one send takes', 70, 12],
    ['packets of which a send takes only one', 2, 40_000],
  ])('sends prepared replies of %s to its peer alone, and passes the rest on', async (_name, count, packetBytes) => {
    const { peer, socket, received } = await conversation();
    const stranger = await listener('127.0.0.1');
    const replyBytes = count * packetBytes;
    const bytes = randomBytes(2 * replyBytes + 5).subarray(5);
    const awaited = ['ack1', 'ack2'].map((text) => Buffer.from(text).readInt32BE());
    let sent = 0;
    const replyTo = (word: number) => (word === awaited[sent] ? sent++ * replyBytes : -1);
    const replies = {
      bytes,
      packetBytes,
      replyBytes,
      replyTo,
      get isSpent() {
        return sent === 2;
      },
    };
    socket.prepare(replies, () => received.push('spent'));

    stranger.socket.send('ack1', socket.port, '127.0.0.1');
    await vi.waitFor(() => expect(stranger.heard.map(String)).toEqual(['who are you?']), 20_000);
    expect(sent).toBe(0);
    for (const text of ['ack2', 'ack1', 'ack2 ', 'ack2', 'ack3']) peer.socket.send(text, socket.port, '127.0.0.1');
    await vi.waitFor(() => expect(received).toEqual(['ack2', 'ack2 ', 'spent', 'ack3']), 20_000);
    await vi.waitFor(() => expect(peer.heard.map(hex)).toEqual(cut(bytes, packetBytes).map(hex)), 20_000);
  });

  test('sends a window one by one where the kernel refuses to segment it', async () => {
    const { peer, socket } = await conversation();
    // The kernel will not segment for a socket that sends no checksums.
    const libc = loadLibc()!;
    const { setsockopt } = libc;
    const spy = vi.spyOn(libc, 'setsockopt').mockImplementation((fd, ...rest) => {
      setsockopt(fd, SOL_SOCKET, SO_NO_CHECK, Int32Array.of(1), 4);
      return setsockopt(fd, ...rest);
    });
    onTestFinished(() => spy.mockRestore());
    const packets = cut(randomBytes(5000), 1464);
    socket.send(packets);
    await vi.waitFor(() => expect(peer.heard).toEqual(packets), 20_000);
    expect(spy.mock.calls.map(([, , , value]) => value[0])).toEqual([1464, 0]);
  });

  test.each([0, 2])('is scanned in a crowd and watched again after it, if epoll refuses %i times', async (refusals) => {
    const linux = loadLinuxCalls()!;
    const { epollControl } = linux;
    const [poll, wait] = [vi.spyOn(linux, 'poll'), vi.spyOn(linux, 'epollWait')];
    onTestFinished(() => void vi.restoreAllMocks());
    const peer = await listener('127.0.0.1');
    const send = (text: string, { port }: PeerSocket) =>
      new Promise((resolve) => peer.socket.send(text, port, '127.0.0.1', resolve));
    const heard = new Map<PeerSocket, string[]>();
    const open = (onPacket: () => void = () => undefined) => {
      const socket = new PeerSocket({
        local: { ...peer.endpoint, port: 0 },
        peer: peer.endpoint,
        onPacket: (bytes) => (heard.get(socket)!.push(bytes.toString()), onPacket()),
        answerStranger: () => undefined,
      });
      heard.set(socket, []);
      onTestFinished(() => socket.close());
      return socket;
    };

    // In mid-crowd, one socket takes the place of another, and most likely its descriptor.
    let latecomer: PeerSocket | undefined;
    const leaver: PeerSocket = open(() => {
      if (poll.mock.calls.length === 0) return;
      leaver.close();
      void send('late', (latecomer = open()));
      vi.spyOn(linux, 'epollControl').mockImplementation((...given) => (refusals-- > 0 ? -1 : epollControl(...given)));
    });
    const crowd = Array.from({ length: 20 }, () => open());
    const texts = Array.from({ length: 30 }, (_, index) => `${index}`);
    await Promise.all(texts.flatMap((text) => [leaver, ...crowd].map((socket) => send(text, socket))));
    await vi.waitFor(() => expect(crowd.map((socket) => heard.get(socket))).toEqual(crowd.map(() => texts)), 20_000);
    await vi.waitFor(() => expect(heard.get(latecomer!)).toEqual(['late']), 20_000);

    await vi.waitFor(() => expect(refusals).toBeLessThan(-crowd.length), 20_000);
    for (const spy of [poll, wait]) spy.mockClear();
    const all = [...crowd, latecomer!];
    await Promise.all(all.map((socket) => send('calm', socket)));
    await vi.waitFor(() => expect(all.map((each) => heard.get(each)!.at(-1))).toEqual(all.map(() => 'calm')), 20_000);
    expect([poll.mock.calls.length, wait.mock.calls.length > 0]).toEqual([0, true]);
  });

  test('leaves no descriptor behind, and says why it cannot bind', async () => {
    const { endpoint } = await listener('127.0.0.1');
    const before = descriptors();
    const rest = { peer: endpoint, onPacket: () => undefined, answerStranger: () => undefined };
    new PeerSocket({ ...rest, local: { ...endpoint, port: 0 } }).close();
    expect(() => new PeerSocket({ ...rest, local: endpoint })).toThrow(/EADDRINUSE/);
    expect(descriptors()).toBe(before);
  });
});

describe.runIf(hasFastPaths())('sendFile', () => {
  const bytes = randomBytes(24_000_000);

  async function connection() {
    const folder = mkdtempSync(join(tmpdir(), 'bootline-'));
    writeFileSync(join(folder, 'file'), bytes);
    const file = await open(join(folder, 'file'));
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const client = connect((server.address() as AddressInfo).port, '127.0.0.1');
    const [socket] = (await once(server, 'connection')) as [Socket];
    socket.on('error', () => undefined).resume();
    onTestFinished(async () => {
      server.close();
      await file.close();
      rmSync(folder, { recursive: true });
    });
    return { fd: file.fd, client, socket };
  }

  test('sends a part, and stops where the file ends', async () => {
    const { fd, client, socket } = await connection();
    const received = buffer(client);
    expect(await sendFile(socket, { fd, position: 7, length: bytes.length }, () => undefined)).toBe(bytes.length - 7);
    socket.end();
    expect((await received).equals(bytes.subarray(7))).toBe(true);
  });

  test.each(['client', 'socket'] as const)('gives up when the %s is destroyed part-way', async (end) => {
    const ends = await connection();
    const part = { fd: ends.fd, position: 0, length: bytes.length };
    const sent = await sendFile(ends.socket, part, () => void setImmediate(() => ends[end].destroy()));
    expect(sent).toBeLessThan(bytes.length);
    ends.client.destroy();
  });
});
