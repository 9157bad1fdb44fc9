import { afterEach, expect, test, vi } from 'vitest';
import { ackWord, encodePacket } from '../protocol/packet.ts';
import { patterned } from '../testing/fixtures.ts';
import { closeEverything, Inbox, Peer, readRequest, serve, sourceOf } from '../testing/loopback.ts';
import { PacketCache } from './packet-cache.ts';
import { CHUNK_BYTES } from './read-ahead.ts';
import type { Link, LinkOptions, PreparedReplies, TftpServerOptions } from './types.ts';

afterEach(closeEverything);

const BLOCK_SIZE = 1024;
const file = patterned(5 * CHUNK_BYTES + 7);
const LAST_BLOCK = Math.floor(file.length / BLOCK_SIZE) + 1;

/** A link whose client is the test. */
class PlayedLink implements Link {
  readonly port = 1;
  readonly sent = new Inbox<Buffer>();
  prepared = 0;
  #replies: PreparedReplies | undefined;
  #onSpent = () => {};

  constructor(private readonly options: LinkOptions) {}

  send(packets: readonly Buffer[]) {
    for (const packet of packets) this.sent.add(packet);
  }

  prepare(replies: PreparedReplies | undefined, onSpent: () => void) {
    this.#replies = replies;
    this.#onSpent = onSpent;
  }

  close() {}

  acknowledge(block: number) {
    const replies = this.#replies;
    const offset = replies?.replyTo(ackWord(block), performance.now()) ?? -1;
    if (!replies || offset < 0) return this.options.onPacket(encodePacket({ type: 'ack', block }));
    for (let at = offset; at < offset + replies.replyBytes; at += replies.packetBytes, this.prepared++)
      this.sent.add(replies.bytes.subarray(at, at + replies.packetBytes));
    if (replies.isSpent) this.#onSpent();
  }
}

async function download(windowSize: number, options: Partial<TftpServerOptions> = {}) {
  const links = new Inbox<PlayedLink>();
  const openLink = (ends: LinkOptions) => {
    const link = new PlayedLink(ends);
    links.add(link);
    return link;
  };
  const source = { ...sourceOf(file), identity: 'file' };
  const served = await serve({ file: source }, { timeoutMs: 60_000, openLink, ...options });
  (await Peer.create()).send(readRequest('file', { blksize: `${BLOCK_SIZE}`, windowsize: `${windowSize}` }), served.at);
  const link = await links.next();
  await link.sent.next();
  const blocks: Buffer[] = [];
  /** Leaves the last window unacknowledged. */
  async function receiveUpTo(last: number) {
    while (blocks.length < last) {
      link.acknowledge(blocks.length);
      for (const end = Math.min(blocks.length + windowSize, LAST_BLOCK); blocks.length < end;) {
        const packet = await link.sent.next();
        if (packet.readUInt16BE(2) === blocks.length + 1) blocks.push(packet.subarray(4));
      }
    }
    return Buffer.concat(blocks);
  }
  return { ...served, link, receiveUpTo };
}

test.each([
  [1, undefined],
  [7, undefined],
  [16, new PacketCache()],
])('a link sends most of a file by itself, in windows of %i', async (windowSize, cache) => {
  const { link, receiveUpTo, ends } = await download(windowSize, { cache });
  expect((await receiveUpTo(LAST_BLOCK)).equals(file)).toBe(true);
  link.acknowledge(LAST_BLOCK);
  expect(await ends.next()).toMatchObject({ outcome: 'complete', transfer: { stats: { bytes: file.length } } });
  expect(link.prepared).toBeGreaterThan(LAST_BLOCK * 0.8);
});

test('what the link sent is counted while it runs, and when the transfer is cut off', async () => {
  const { server, receiveUpTo, ends } = await download(1);
  await receiveUpTo(10);
  await vi.waitFor(() => expect([...server.transfers][0]?.stats.bytes).toBe(9 * BLOCK_SIZE), 20_000);
  await receiveUpTo(20);
  await server.close();
  expect((await ends.next()).transfer.stats.bytes).toBe(19 * BLOCK_SIZE);
});

test('a block that the link sent is repeated when its ACK does not come', async () => {
  const { link, receiveUpTo } = await download(1, { timeoutMs: undefined });
  await receiveUpTo(20);
  expect(link.prepared).toBeGreaterThan(0);
  expect((await link.sent.next()).readUInt16BE(2)).toBe(20);
});

test('a trace of every packet leaves the link nothing to send by itself', async () => {
  const { link, receiveUpTo } = await download(1, { traceData: true });
  await receiveUpTo(20);
  expect(link.prepared).toBe(0);
});
