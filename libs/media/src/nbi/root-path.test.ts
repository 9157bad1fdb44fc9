import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../scratch-folder.ts';
import { writeBundle } from '../testing.ts';
import { readNbiBundle } from './read-bundle.ts';
import type { ReadOptions } from './types.ts';

const ADDRESSES: Record<string, string> = {
  'boot.test': '198.51.100.200',
  'self.test': '127.0.1.1',
  'six.test': '::1',
};

const resolveHost = async (name: string) => ADDRESSES[name] ?? Promise.reject(new Error('ENOTFOUND'));

async function read(plist: Record<string, unknown>, options: ReadOptions = { resolveHost }) {
  const { directory } = await writeBundle(join(await scratchFolder(), 'Lab.nbi'), { plist });
  return readNbiBundle(directory, options);
}

describe('remote roots', () => {
  it.each([
    ['HTTP', 'http://192.0.2.10:8080/nbi/My%20Image.dmg', 'http://192.0.2.10:8080/nbi/My%20Image.dmg', 0],
    ['HTTP', 'http://ann:secret@boot.test:80/a.dmg?v=2', 'http://ann:secret@198.51.100.200:80/a.dmg?v=2', 0],
    ['HTTP', 'HTTP://boot.test/My Café.dmg', 'http://198.51.100.200/My%20Caf%C3%A9.dmg', 1],
    ['HTTP', 'http://ann:p@ss@boot.test/a.dmg', 'http://ann:p%40ss@198.51.100.200/a.dmg', 1],
    ['HTTP', 'http://self.test/a.dmg', 'http://127.0.1.1/a.dmg', 1],
    ['NFS', 'boot.test:/nbi:My Image.nbi/a.dmg', 'nfs:198.51.100.200:/nbi:My Image.nbi/a.dmg', 0],
    ['NFS', '192.0.2.10:/export', 'nfs:192.0.2.10:/export', 0],
    ['NFS', 'nfs:192.0.2.10:/nbi:a.dmg', 'nfs:192.0.2.10:/nbi:a.dmg', 1],
  ])('prepares %s %s for option 17', async (Type, RootPath, rootPath, warnings) => {
    const { root, problems } = await read({ Type, RootPath });
    expect(root).toEqual({ kind: 'remote', rootPath });
    expect(problems.map((problem) => problem.severity)).toEqual(Array(warnings).fill('warning'));
  });

  it.each([
    ['HTTP', 'https://ann:secret@boot.test/a.dmg', /https URL, which a Mac's kernel cannot mount/],
    ['HTTP', 'afp://ann:secret@boot.test/a.dmg', /cannot mount/],
    ['HTTP', 'http://ann:secret@gone.test/a.dmg', /names gone\.test, for which no IPv4/],
    ['HTTP', 'http://six.test/a.dmg', /no IPv4/],
    ['HTTP', 'http://ann:x@secret/y@boot.test/a.dmg', /%2F/],
    ['HTTP', 'ann:secret@boot.test/a.dmg', /not a whole address/],
    ['HTTP', 'http:/ann:secret@boot.test/a.dmg', /not a whole address/],
    ['HTTP', 'http://ann:secret@boot.test:99999/a.dmg', /port from 1 to 65535/],
    ['HTTP', 'http://[2001:db8::1]/a.dmg', /IPv4/],
    ['HTTP', 'http://192.0.2.010/a.dmg', /no valid host/],
    ['HTTP', 'http://boot.test/', /no image/],
    ['HTTP', 'http://boot.test/../a.dmg', /"\.\."/],
    ['HTTP', 'boot.test:/nbi:a.dmg', /Set Type to NFS/],
    ['NFS', 'http://ann:secret@boot.test/a.dmg', /Set Type to HTTP/],
    ['NFS', 'nfs://boot.test/nbi/a.dmg', /host:\/export:path/],
    ['NFS', 'nfs:192.0.2.10/nbi', /host:\/export:path/],
  ])('refuses %s %s without showing a password', async (Type, RootPath, message) => {
    const bundle = await read({ Type, RootPath });
    expect(bundle.problems).toMatchObject([{ severity: 'error', message: expect.stringMatching(message) }]);
    expect(JSON.stringify(bundle)).not.toContain('secret');
  });

  it('allows 255 bytes, counted once the host is an address', async () => {
    const fitting = `http://boot.test/${'a'.repeat(255 - 'http://198.51.100.200/'.length)}`;
    expect((await read({ RootPath: fitting })).problems).toEqual([]);
    expect((await read({ RootPath: `${fitting}a` })).problems[0]?.message).toMatch(/longer than the 255 bytes/);
  });

  it('gives up on a resolver that never answers', async () => {
    const silent = { resolveHost: () => new Promise<string>(() => undefined), limits: { dnsTimeoutMs: 1 } };
    expect((await read({ RootPath: 'http://boot.test/a.dmg' }, silent)).problems[0]?.message).toMatch(/no answer/);
  });
});

describe('LoadBalanceServer', () => {
  it('becomes an address', async () => {
    expect(await read({ LoadBalanceServer: 'boot.test' })).toMatchObject({ loadBalanceAddress: '198.51.100.200' });
    expect(await read({ LoadBalanceServer: '192.0.2.7' })).toMatchObject({ loadBalanceAddress: '192.0.2.7' });
  });

  it('is an error when it has none', async () => {
    expect(await read({ LoadBalanceServer: 'gone.test' })).toMatchObject({
      loadBalanceAddress: null,
      problems: [{ severity: 'error' }],
    });
  });
});
