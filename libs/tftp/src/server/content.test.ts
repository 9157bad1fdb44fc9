import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import fc from 'fast-check';
import { afterEach, expect, it } from 'vitest';
import { patterned } from '../testing/fixtures.ts';
import { closeEverything, Inbox, Peer, readRequest, serve } from '../testing/loopback.ts';
import { contentOf } from './content.ts';
import { SilentRefusal } from './refusals.ts';
import type { ReadContent, ReadRequest } from './types.ts';

afterEach(closeEverything);

const file = patterned(300_000);
const pieces = () => Readable.from([file.subarray(0, 1), file.subarray(1, 200_000), file.subarray(200_000)]);

it.each<[string, () => ReadContent, Buffer, number | undefined]>([
  ['a Buffer', () => file, file, file.length],
  ['part of an array', () => new Uint8Array([1, 2, 3]).subarray(1), Buffer.of(2, 3), 2],
  ['a string', () => 'né', Buffer.from('né'), 3],
  ['an empty string', () => '', Buffer.alloc(0), 0],
  ['a stream', pieces, file, undefined],
  ['a stream of strings', () => Readable.from(['a', '', 'b']), Buffer.from('ab'), undefined],
  ['an empty stream', () => Readable.from([]), Buffer.alloc(0), undefined],
  ['a stream with a size', () => ({ stream: pieces(), size: file.length }), file, file.length],
])('sends %s', async (_name, read, expected, size) => {
  const { ends, fetch } = await serve({}, { read });
  expect((await fetch('file', { blockSize: 1000, windowSize: 8, transferSize: true })).equals(expected)).toBe(true);
  expect(await ends.next()).toMatchObject({ outcome: 'complete', transfer: { stats: { size, direction: 'read' } } });
});

it('reaches the end of a stream only if it has the size that was stated', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.uint8Array({ maxLength: 20 }), { maxLength: 6 }),
      fc.integer({ min: -2, max: 2 }),
      fc.integer({ min: 1, max: 30 }),
      async (chunks, excess, maxBytes) => {
        const whole = Buffer.concat(chunks);
        fc.pre(whole.length + excess >= 0);
        const content = contentOf({ stream: Readable.from(chunks), size: whole.length + excess });
        const readAll = async (): Promise<Buffer> => {
          const { bytes, isEnd } = await content.next(maxBytes);
          expect(bytes.length).toBeLessThanOrEqual(maxBytes);
          return isEnd ? bytes : Buffer.concat([bytes, await readAll()]);
        };
        if (excess === 0) expect(await readAll()).toEqual(whole);
        else await expect(readAll()).rejects.toThrow('announced');
      },
    ),
    { seed: 1350 },
  ));

function breaking(error?: Error): Readable {
  let reads = 0;
  return new Readable({
    read() {
      if (reads++ === 0) this.push(patterned(700));
      else setImmediate(() => this.destroy(error));
    },
  });
}

it.each<[string, () => ReadContent, number]>([
  ['ends short of its size', () => ({ stream: pieces(), size: file.length + 1 }), 0],
  ['runs past its size', () => ({ stream: pieces(), size: 200_000 }), 0],
  ['fails part-way', () => breaking(new Error('Reset')), 0],
  ['closes without ending', () => breaking(), 0],
  ['has failed already', () => new PassThrough().destroy(new Error('Reset')), 0],
  ['yields objects', () => Readable.from([{}]), 0],
  ['is not one', () => undefined as never, 0],
  ['is of a missing file', () => createReadStream(`${import.meta.dirname}/missing`), 1],
])('sends an error, and no last block, for a stream that %s', async (_name, read, code) => {
  const { fetch } = await serve({}, { read });
  await expect(fetch('file')).rejects.toMatchObject({ code, origin: 'peer' });
});

it('fails a stream that stalls, destroys it and fires the signal', async () => {
  const stream = new PassThrough();
  const { fetch, ends } = await serve({}, { read: () => stream, giveUpMs: 200 });
  await expect(fetch('file')).rejects.toThrow('took too long');
  const { transfer, error } = await ends.next();
  expect(transfer.request.signal.reason).toBe(error);
  expect(stream.destroyed).toBe(true);
});

it('fires the signal of a handler that is still working, and destroys what it returns late', async () => {
  const calls = new Inbox<[ReadRequest, (content: ReadContent) => void]>();
  const { server, at } = await serve({}, { read: (request) => new Promise((done) => calls.add([request, done])) });
  (await Peer.create()).send(readRequest('file'), at);
  const [{ signal }, finish] = await calls.next();
  expect(signal.aborted).toBe(false);
  await server.close();
  expect(signal.aborted).toBe(true);
  await new Promise((closed) => finish(new PassThrough().on('close', closed)));
});

it('reads an endless stream no further than it must', async () => {
  let made = 0;
  const stream = new Readable({
    read() {
      made += 10_000;
      this.push(file.subarray(0, 10_000));
    },
  });
  const { at } = await serve({}, { read: () => stream });
  const client = await Peer.create();
  client.send(readRequest('file'), at);
  for (let block = 1; block <= 100; block++)
    client.send({ type: 'ack', block }, (await client.nextOf('data', block)).from);
  expect(made).toBeLessThan(400_000);
});

it('sends nothing for a silent refusal', async () => {
  const read = ({ file }: ReadRequest) => (file === 'loud' ? 'text' : Promise.reject(new SilentRefusal()));
  const { at, ends } = await serve({}, { read });
  const client = await Peer.create();
  client.send(readRequest('quiet'), at);
  expect((await ends.next()).outcome).toBe('refused');
  client.send(readRequest('loud'), at);
  expect((await client.next()).packet.type).toBe('data');
});

it('states a size past 4 GiB', async () => {
  const { at } = await serve({}, { read: () => ({ stream: new PassThrough(), size: 2 ** 32 + 1 }) });
  const client = await Peer.create();
  client.send(readRequest('file', { tsize: '0' }), at);
  expect((await client.next()).packet).toEqual({ type: 'oack', options: new Map([['tsize', '4294967297']]) });
});
