// Every address here is the test's own loopback server. A stand-in guard forbids it, or only judges text.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { type AddressGuard, HttpRelay } from '@bootline/tftp';
import { describe, expect, onTestFinished, test } from 'vitest';
import { getReply } from './get-reply.ts';
import { sourceUrl } from './outside-image.ts';

/** `/to/URL` redirects there, and `/loop` to itself. */
async function web() {
  const asked: string[] = [];
  const server = createServer(({ url = '', headers }, response) => {
    asked.push(url);
    const location = url === '/loop' ? url : url.split('/to/')[1];
    response.writeHead(location ? 302 : 200, location ? { location } : {}).end(headers.authorization ?? 'anonymous');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { asked, host: `127.0.0.1:${(server.address() as AddressInfo).port}` };
}

async function viaApi(url: string, guard?: AddressGuard) {
  return (await getReply(new URL(url), new AbortController().signal, guard)).text;
}

async function viaRelay(url: string, guard?: AddressGuard) {
  const relay = new HttpRelay({ guard });
  onTestFinished(() => relay.close());
  return text((await relay.read(url, '', { file: 'x', client: { address: '127.0.0.1', port: 0 } })).stream);
}

describe.each([
  ["an API's answer", viaApi],
  ['a file that it names', viaRelay],
])('%s', (_, read) => {
  test.each(['127.0.0.1', 'localhost'])('is not fetched from a forbidden address, named as %s', async (name) => {
    const { asked, host } = await web();
    const guard: AddressGuard = (address) => {
      return asked.length > 0 && address === '127.0.0.1' ? new Error('forbidden here') : undefined;
    };
    const target = `http://${host.replace('127.0.0.1', name)}/file`;
    await expect(read(`http://${host}/to/${target}`, guard)).rejects.toThrow('forbidden here');
    await expect(read(target, guard)).rejects.toThrow('forbidden here');
    expect(asked).toEqual([`/to/${target}`]);
  });

  test('follows a few redirects, and keeps a password to its origin', async () => {
    const [{ host }, other] = [await web(), await web()];
    expect(await read(`http://a:b@${host}/to//file`)).toBe('Basic YTpi');
    expect(await read(`http://a:b@${host}/to/http://${other.host}/file`)).toBe('anonymous');
    await expect(read(`http://${host}/loop`)).rejects.toThrow('more than 5 times');
  });
});

test.each(['http://169.254.7.7/k', '//[fe80::7]/k'])('an answer that names %s is wrong', (url) => {
  expect(() => sourceUrl('"kernel"', url, 'http://api.test/v1', [])).toThrow('link-local');
});
