import { randomBytes } from 'node:crypto';
import type { RequestListener, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { relayedWeb, type RelayedWeb } from '../testing/web.ts';

const FILE = randomBytes(300_000);
const FRESH = { 'cache-control': 'max-age=3600' };
const LONG_AGO = 'Mon, 01 Jan 2001 00:00:00 GMT';

const isFile = (bytes: Buffer): boolean => bytes.equals(FILE);
const paths = ({ requests }: RelayedWeb): string => requests.map(({ url }) => url!.at(-1)).join('');
const freshFile: RequestListener = (_, response) =>
  void response.writeHead(200, { ...FRESH, 'content-length': FILE.length }).end(FILE);

describe('each client gets its own answer', () => {
  it.each<[string, object, string | undefined, string?]>([
    ['the path is not in the URL', FRESH, undefined],
    ['the scheme has +nocache', FRESH, 'x', 'http+nocache'],
    ['the headers say nothing', {}, 'x'],
    ['there is only a date', { 'last-modified': LONG_AGO }, 'x'],
    ['it is private', { 'cache-control': 'Private, max-age=3600', etag: '"1"' }, 'x'],
    ['it may not be stored', { 'cache-control': 'no-store, max-age=3600', etag: '"1"' }, 'x'],
    ['it has expired', { ...FRESH, age: 3600 }, 'x'],
    ['it varies by address', { ...FRESH, vary: 'Accept-Encoding, X-TFTP-IP', etag: '"1"' }, 'x'],
    ['it varies by anything', { ...FRESH, vary: '*', etag: '"1"' }, 'x'],
    ['it sets a cookie', { ...FRESH, 'set-cookie': 'a=b' }, 'x'],
  ])('when %s', async (_, headers, path, scheme) => {
    const web = await relayedWeb((request, response) => {
      const conditional = request.headers['if-none-match'] ?? request.headers['if-modified-since'];
      response.writeHead(conditional ? 304 : 200, { ...headers }).end(request.headers['x-tftp-ip']);
    });
    const together = await Promise.all([web.get(path, { scheme }), web.get(path, { scheme })]);
    const later = await web.get(path, { scheme });
    expect([...together, later].map(String)).toEqual(['192.0.2.1', '192.0.2.2', '192.0.2.3']);
  });

  it('when the back end redirects each to a file, which is then shared', async () => {
    const web = await relayedWeb(({ url, headers }, response) => {
      const location = headers['x-tftp-ip'] === '192.0.2.2' ? 'b' : 'a';
      response.writeHead(url === '/boot/x' ? 301 : 200, { ...FRESH, location }).end(url);
    });
    const answers = [await web.get('x'), await web.get('x'), await web.get('x')];
    expect([answers.join(' '), paths(web)]).toEqual(['/boot/a /boot/b /boot/a', 'xaxbx']);
  });

  it('when only the end of the connection marks the end of the file', async () => {
    const web = await relayedWeb(({ socket }) => socket.end('HTTP/1.0 200 OK\r\nCache-Control: max-age=60\r\n\r\nhi'));
    expect([await web.get('x'), await web.get('x'), paths(web)].join(' ')).toBe('hi hi xx');
  });
});

describe('an answer that may be shared', () => {
  it('is fetched once for many, though one never reads and the first leaves', async () => {
    let upstream!: ServerResponse;
    const web = await relayedWeb((_, response) => {
      upstream = response.writeHead(200, { ...FRESH, 'content-length': FILE.length });
      upstream.write(FILE.subarray(0, 1000));
    });
    const [first, slow, ...others] = await Promise.all(Array.from({ length: 50 }, () => web.open('x')));
    first!.stream.destroy();
    upstream.end(FILE.subarray(1000));
    expect((await Promise.all(others.map(({ stream }) => buffer(stream)))).every(isFile)).toBe(true);
    expect([await buffer(slow!.stream), await web.get('x')].every(isFile)).toBe(true);
    expect(paths(web)).toBe('x');
  });

  it('reaches a waiting client when the first leaves before the headers', async () => {
    const going = new AbortController();
    const web = await relayedWeb((request, response) =>
      web.requests.length === 1 ? going.abort(new Error('gone')) : freshFile(request, response),
    );
    const [first, second] = [web.get('x', { signal: going.signal }), web.get('x')];
    await expect(first).rejects.toThrow('gone');
    expect(isFile(await second)).toBe(true);
  });

  it('is confirmed by its ETag for each client, and replaced or dropped when the upstream says so', async () => {
    let version = '1';
    const statuses: number[] = [];
    const web = await relayedWeb((request, response) => {
      const etag = `"${version}"`;
      const status = !version ? 404 : request.headers['if-none-match'] === etag ? 304 : 200;
      statuses.push(status);
      response.writeHead(status, { etag, 'last-modified': LONG_AGO }).end(version);
    });
    const three = async () => (await Promise.all([web.get('x'), web.get('x'), web.get('x')])).join('');
    expect(await three()).toBe('111');
    version = '2';
    expect(await three()).toBe('222');
    version = '';
    await expect(web.get('x')).rejects.toMatchObject({ code: 1 });
    expect(statuses).toEqual([200, 304, 304, 200, 304, 304, 404]);
  });

  it('is fetched again if a 304 names another version', async () => {
    const web = await relayedWeb((request, response) => {
      const count = web.requests.length;
      response.writeHead(request.headers['if-none-match'] ? 304 : 200, { etag: `"${count}"` }).end(`${count}`);
    });
    expect([await web.get('x'), await web.get('x')].join('')).toBe('13');
  });
});

describe('the memory limit', () => {
  it('evicts the least recently used', async () => {
    const web = await relayedWeb(freshFile, { cacheBytes: 2 * FILE.length });
    for (const name of 'abacab') expect(isFile(await web.get(name))).toBe(true);
    expect(paths(web)).toBe('abcb');
  });

  it('counts a file while a client reads it, and streams others past it', async () => {
    const web = await relayedWeb(freshFile, { cacheBytes: FILE.length });
    const slow = await web.open('a');
    for (const name of 'bb') expect(isFile(await web.get(name))).toBe(true);
    expect(isFile(await buffer(slow.stream))).toBe(true);
    for (const name of 'bb') await web.get(name);
    expect(paths(web)).toBe('abbb');
  });

  describe('when a shared file of unknown size outgrows it', () => {
    async function twoClients(secondVersion: Buffer) {
      let upstream!: ServerResponse;
      const answer: RequestListener = (_, response) => {
        if (upstream) return void response.end(secondVersion);
        upstream = response.writeHead(200, FRESH);
        upstream.write(FILE.subarray(0, 1000));
      };
      const web = await relayedWeb(answer, { cacheBytes: 140_000 });
      const [fast, slow] = await Promise.all([web.open('x'), web.open('x')]);
      upstream.end(FILE.subarray(1000));
      expect([fast.size, isFile(await buffer(fast.stream)), paths(web)]).toEqual([undefined, true, 'x']);
      return buffer(slow.stream);
    }

    it('lets each client go on alone', async () => expect(isFile(await twoClients(FILE))).toBe(true));
    it('never joins two versions', () => expect(twoClients(randomBytes(300_000))).rejects.toThrow('file changed'));
  });
});
