import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { RequestListener, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { relayedWeb, type RelayedWeb } from '../testing/web.ts';
import { HttpRelay } from './relay.ts';

const FILE = randomBytes(300_000);
const FRESH = { 'cache-control': 'max-age=3600' };
const EVENTUALLY = { timeout: 30_000 };

const sending =
  (headers: object, body = FILE): RequestListener =>
  (_, response) =>
    void response.writeHead(200, { 'content-length': body.length, ...headers }).end(body);
const sendingHalf =
  (headers: object, then?: (response: ServerResponse) => void): RequestListener =>
  (_, response) =>
    void response
      .writeHead(200, { 'content-length': FILE.length, ...headers })
      .write(FILE.subarray(0, 150_000), () => then?.(response));
const isFile = (bytes: Buffer): boolean => bytes.equals(FILE);
const disconnected = (web: RelayedWeb) => vi.waitFor(() => expect(web.connections.size).toBe(0), EVENTUALLY);

describe('a read', () => {
  it('says who asks for what, and takes the size from Content-Length', async () => {
    const web = await relayedWeb(sending({}));
    const { stream, size } = await web.open('a b/c', { file: 'a b/c\r\nX-More: 1' });
    expect([size, isFile(await buffer(stream))]).toEqual([FILE.length, true]);
    expect(web.requests[0]).toMatchObject({
      url: '/boot/a%20b/c',
      headers: { 'x-tftp-ip': '192.0.2.1', 'x-tftp-port': '2000', 'x-tftp-file': 'a b/c%0D%0AX-More: 1' },
    });
  });

  it.each([{}, FRESH])('gives an empty file, with %j', async (headers) => {
    const { stream, size } = await (await relayedWeb(sending(headers, Buffer.alloc(0)))).open('x');
    expect([size, (await buffer(stream)).length]).toEqual([0, 0]);
  });

  it.each([{}, FRESH])('streams before the download ends, with %j', async (headers) => {
    const web = await relayedWeb(sendingHalf(headers));
    const [first] = await once((await web.open('x')).stream, 'data');
    expect(FILE.indexOf(first)).toBe(0);
  });

  it('takes from the upstream only as fast as the client takes', async () => {
    let sent = 0;
    const web = await relayedWeb((request, response) => {
      if (request.url === '/boot/small') return void response.end(FILE);
      const more = (error?: unknown): unknown => error || ((sent += FILE.length), response.write(FILE, more));
      more();
    });
    await once((await web.open('endless')).stream, 'readable');
    // Each of these takes many turns of the event loop, in which an unchecked download would move on.
    for (let before = -1; sent !== before && sent < 2 ** 27;) {
      before = sent;
      for (let turn = 0; turn < 5; turn++) await web.get('small');
    }
    expect(sent).toBeLessThan(2 ** 27);
  });

  it.each([
    [404, 1],
    [410, 1],
    [401, 2],
    [403, 2],
    [204, 0],
    [206, 0],
    [304, 0],
    [503, 0],
  ])('turns status %i into error %i', async (status, code) => {
    const web = await relayedWeb((_, response) => void response.writeHead(status).end());
    await expect(web.open('x')).rejects.toMatchObject({ code, status });
  });

  it('follows five redirects, and no more', async () => {
    const web = await relayedWeb((request, response) => {
      const left = Number(request.url!.split('/').at(-1));
      response.writeHead(left ? 302 : 200, { location: `${left - 1}` }).end(left ? 'moved' : 'here');
    });
    expect(String(await web.get('5'))).toBe('here');
    await expect(web.get('6')).rejects.toThrow('redirected more than 5 times');
  });

  it('asks again if an idle connection was closed under it', async () => {
    const web = await relayedWeb((request, response) => {
      if (web.requests.length === 2) request.socket.destroy();
      else response.end('here');
    });
    await web.get('x');
    expect(String(await web.get('x'))).toBe('here');
  });
});

describe('a compressed answer', () => {
  it.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
  ])('in %s is unpacked, and has its real size', async (encoding, compress) => {
    const text = Buffer.alloc(200_000, 'kernel ');
    const web = await relayedWeb(sending({ 'content-encoding': encoding }, compress(text)));
    const { stream, size } = await web.open('x');
    expect([size, text.equals(await buffer(stream))]).toEqual([text.length, true]);
  });

  it('streams with no size if it outgrows the memory', async () => {
    const web = await relayedWeb(sending({ 'content-encoding': 'gzip' }, gzipSync(FILE)), { cacheBytes: 100_000 });
    const { stream, size } = await web.open('x');
    expect([size, isFile(await buffer(stream)), web.requests.length]).toEqual([undefined, true, 1]);
  });

  it('is not asked for with +nocompress', async () => {
    const web = await relayedWeb(sending(FRESH));
    await web.get('x');
    await web.get('x', { scheme: 'http+nocompress' });
    expect(web.requests.map(({ headers }) => headers['accept-encoding'])).toEqual(['gzip, br', 'identity']);
  });

  it.each([
    ['gzip', 'cut short or damaged'],
    ['compress', 'Content-Encoding other than'],
  ])('is refused when it is half of a file in %s', async (encoding, message) => {
    const web = await relayedWeb(sending({ 'content-encoding': encoding }, gzipSync(FILE).subarray(0, 150_000)));
    await expect(web.open('x')).rejects.toThrow(message);
  });
});

describe('a failure leaves no connection', () => {
  it('when no answer comes', async () => {
    const web = await relayedWeb(() => undefined, { timeoutMs: 50 });
    await expect(web.open('x')).rejects.toMatchObject({ code: 0, message: 'The HTTP server did not answer in time' });
    await disconnected(web);
  });

  describe.each([{}, FRESH])('with %j', (headers) => {
    it('when the body stalls', async () => {
      // Only timers are faked, so that a busy machine cannot turn this into a late answer.
      const web = await relayedWeb(sendingHalf(headers));
      vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
      try {
        const reading = buffer((await web.open('x')).stream);
        const hurry = setInterval(() => vi.advanceTimersByTime(120_000), 5);
        await expect(reading.finally(() => clearInterval(hurry))).rejects.toThrow('stopped sending');
      } finally {
        vi.useRealTimers();
      }
      await disconnected(web);
    });

    it('when the body is cut short, which is then not cached', async () => {
      const web = await relayedWeb(sendingHalf(headers, (response) => response.destroy()));
      await expect(web.get('x')).rejects.toMatchObject({ code: 0, message: expect.stringContaining('cut short') });
      await expect(web.get('x')).rejects.toThrow('cut short');
      expect(web.requests).toHaveLength(2);
      await disconnected(web);
    });

    it('when the client goes', async () => {
      const web = await relayedWeb(sendingHalf(headers));
      const going = new AbortController();
      const { stream } = await web.open('x', { signal: going.signal });
      going.abort(new Error('gone'));
      await expect(buffer(stream)).rejects.toThrow('gone');
      await disconnected(web);
    });
  });

  it('when the relay is closed', async () => {
    const web = await relayedWeb(
      (request, response) => request.url === '/boot/a' && sendingHalf(FRESH)(request, response),
    );
    const { stream } = await web.open('a');
    const reads = Promise.allSettled([buffer(stream), web.open('b'), web.open('b')]);
    await vi.waitFor(() => expect(web.requests).toHaveLength(2), EVENTUALLY);
    await web.relay.close();
    expect(await reads).toMatchObject(Array(3).fill({ reason: { message: 'The server is stopping' } }));
    await expect(web.open('a')).rejects.toThrow('stopping');
    await disconnected(web);
  });

  it('and names its cause without the URL', async () => {
    const web = await relayedWeb((request) => request.socket.destroy());
    await expect(web.open('x')).rejects.toThrow(/^The request to the HTTP server failed \(ECONNRESET\)$/);
  });
});

it('refuses a setting that is out of range', () => {
  expect(() => new HttpRelay({ cacheBytes: NaN })).toThrow('cacheBytes must be a whole number');
});
