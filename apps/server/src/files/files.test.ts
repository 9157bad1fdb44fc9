import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import type { LookupFunction } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { FetchError, guardedLookup } from '@bootline/tftp/internal';
import { describe, expect, onTestFinished, test } from 'vitest';
import { fetchableUrl } from './fetchable-url.ts';
import { explainDiskFault, receiveFile } from './receive-file.ts';

// These call the guard alone. Nothing here resolves a name or opens a connection.
describe('the guard on fetched URLs', () => {
  test.each([
    'http://169.254.7.7/x',
    'http://0xa9fe0707/x',
    'https://user@169.254.7.7.:8443/',
    'http://[fe80::7]/',
    'http://[::ffff:169.254.7.7]/',
  ])('%s is link-local, as given and as a redirect', (url) => {
    expect(() => fetchableUrl(url)).toThrow(/link-local/);
    expect(() => fetchableUrl(url, new URL(`${new URL(url).protocol}//mirror.example/`))).toThrow(/link-local/);
  });

  test('only http and https pass, and a redirect keeps its scheme', () => {
    const from = new URL('https://mirror.example/a/b');
    expect(fetchableUrl('../c', from).href).toBe('https://mirror.example/c');
    expect(fetchableUrl('http://192.0.2.1/x').host).toBe('192.0.2.1');
    for (const url of ['file:///x', 'ftp://mirror.example/', 'mirror.example/x']) {
      expect(() => fetchableUrl(url)).toThrow(/must begin with http/);
    }
    expect(() => fetchableUrl('http://mirror.example/', from)).toThrow(/redirects from https: to http:/);
  });

  test('a name is refused when any of its addresses is link-local', async () => {
    const errorFor = (...addresses: string[]) => {
      const resolve: LookupFunction = (_name, _options, done) =>
        done(
          null,
          addresses.map((address) => ({ address, family: 0 })),
        );
      return new Promise((settle) => guardedLookup(undefined, resolve)('mirror.example', { all: true }, settle));
    };
    expect(await errorFor('192.0.2.1', '2001:db8::1')).toBeNull();
    expect(await errorFor('192.0.2.1', 'fe80::7%eth0')).toBeInstanceOf(FetchError);
  });
});

describe('receiving a file', () => {
  const chunks = () => Readable.from([Buffer.alloc(600), Buffer.alloc(600)]);

  test('stops at the limit although no length was declared', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'bootline-'));
    onTestFinished(() => rm(folder, { recursive: true }));
    expect(await receiveFile(chunks(), join(folder, 'a'), 1200)).toMatchObject({ size: 1200 });
    await expect(receiveFile(chunks(), join(folder, 'b'), 1199)).rejects.toMatchObject({ status: 413 });
  });

  test.runIf(existsSync('/dev/full'))('says so when the disk is full', async () => {
    const fault = await receiveFile(chunks(), '/dev/full', Infinity).catch(explainDiskFault);
    expect(fault).toMatchObject({ status: 507, message: expect.stringContaining('no room') });
  });
});
