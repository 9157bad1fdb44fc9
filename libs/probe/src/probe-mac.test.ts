import { createHash } from 'node:crypto';
import type { RequestListener } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { probeMac, type ProbeStep } from './index.ts';
import { HOST, IMAGES, ROOT_BYTES, contentOf, serveRanges, startSite, type SiteOptions } from './test-support.ts';
import type { MacProbeOptions, ProbeResult } from './types.ts';

async function play(siteOptions: SiteOptions = {}, options: Partial<MacProbeOptions> = {}) {
  const site = await startSite(siteOptions);
  onTestFinished(site.close);
  const reported: ProbeStep[] = [];
  const result = await probeMac({ ...site.options, ...options }, (step) => reported.push(step));
  expect(reported).toEqual(result.steps);
  return { site, result };
}

const fetched = ({ steps }: ProbeResult) =>
  steps.flatMap(({ ok, file }) => (ok && file ? [file.replace('A B.nbi/arch/', '')] : []));

function expectFailure(result: ProbeResult, step: ProbeStep['step'], error: RegExp): void {
  expect(result).toMatchObject({ ok: false, error: expect.stringMatching(error) });
  expect(result.steps.at(-1)).toMatchObject({ step, ok: false });
}

describe('a whole boot', () => {
  it('lists, selects, fetches and samples the root image', async () => {
    const { site, result } = await play();
    expect(result).toMatchObject({ ok: true, error: null, images: IMAGES });
    expect(result.selected).toMatchObject({ ...IMAGES[0], file: 'A B.nbi/arch/booter' });
    expect(result.steps.map(({ step }) => step)).toEqual(['list', 'select', 'tftp', 'tftp', 'root']);
    const sha256 = createHash('sha256').update(contentOf('A B.nbi/arch/booter')).digest('hex');
    expect(result.steps[2]).toMatchObject({ bytes: 5000, sha256 });
    expect(site.requests[0]).toMatchObject({ mac: '02:00:00:00:00:0a', model: 'iMac18,3', packet: { ciaddr: HOST } });
    expect(site.requests.map(({ userClass }) => userClass)).toEqual(['bootline-probe', 'bootline-probe']);
    expect(site.httpRequests).toEqual([
      'HEAD /A%20B.nbi/Root.dmg',
      'GET /A%20B.nbi/Root.dmg bytes=0-65535',
      'GET /A%20B.nbi/Root.dmg bytes=6442418176-6442483711',
      `GET /A%20B.nbi/Root.dmg bytes=${ROOT_BYTES - 65536}-${ROOT_BYTES - 1}`,
    ]);
  });

  it.each<[Partial<MacProbeOptions>, RegExp]>([
    [{ mac: 'aa:bb' }, /not a MAC address/],
    [{ server: 'not an address' }, /Give an IPv4 address/],
    [{ model: 'iMac\n' }, /not a model identifier/],
    [{ tftpPort: 0 }, /TFTP port is 0/],
    [{ signal: AbortSignal.abort() }, /cancelled/],
  ])('sends nothing given %j', async (options, error) => {
    const { site, result } = await play({}, options);
    expectFailure(result, 'list', error);
    expect(site.requests).toEqual([]);
  });
});

describe('LIST and SELECT', () => {
  it.each([
    ['the remembered image', { remembered: 0x01000002 }, undefined, 'Lab'],
    ['a name before the remembered image', { remembered: 0x01000002 }, 'Install', 'Install'],
    ['an index', {}, '2', 'Lab'],
  ])('selects %s', async (_, site, image, name) => {
    expect((await play(site, { image })).result.selected?.name).toBe(name);
  });

  it('says what is on offer when the wanted image is not', async () => {
    expectFailure((await play({}, { image: 'Other' })).result, 'select', /"Other".*"Install" \(1\), "Lab" \(2\)/);
  });

  it('reports FAILED', async () => {
    const { result } = await play({ refuseSelect: true });
    expectFailure(result, 'select', /"Install" \(1\) with FAILED/);
    expect(result).toMatchObject({ images: IMAGES, selected: null });
  });

  it('repeats a request with the same xid when its reply is lost', async () => {
    const lost = new Set<string>();
    const tamper: SiteOptions['tamper'] = (reply, { type }) => (lost.has(type) ? reply : void lost.add(type));
    const { site, result } = await play({ tamper }, { timeoutMs: 4000 });
    expect(result.error).toBeNull();
    expect(site.requests.length).toBeGreaterThanOrEqual(4);
    expect(new Set(site.requests.map(({ packet }) => packet.xid)).size).toBe(1);
  });

  it('explains that silence can mean no image', async () => {
    const { result } = await play({ tamper: () => undefined }, { timeoutMs: 100 });
    expectFailure(result, 'list', /No reply to LIST.*allows iMac18,3/);
  });

  it('says why a Mac would discard a reply', async () => {
    const { result } = await play({ tamper: (reply) => reply.fill(0, 12, 16) }, { timeoutMs: 1000 });
    expectFailure(result, 'list', /would discard.*ciaddr 0\.0\.0\.0/);
  });

  it('stops waiting when cancelled', async () => {
    const cancel = new AbortController();
    const { result } = await play({ tamper: () => void cancel.abort() }, { signal: cancel.signal });
    expectFailure(result, 'list', /cancelled/);
  });
});

describe('boot files', () => {
  const PLISTS = ['com.apple.Boot.plist', 'PlatformSupport.plist'];
  const BARE_KERNEL = ['mach.macosx', 'mach.macosx.mkext'];

  it.each([
    [[...PLISTS, 'x86_64/kernelcache'], ['kernelcache']],
    [['kernelcache'], BARE_KERNEL],
    [['x86_64/prelinkedkernel'], []],
    [['x86_64/mach.macosx', 'x86_64/mach.macosx.mkext'], BARE_KERNEL],
    [BARE_KERNEL, []],
  ])('an Intel Mac fetches %j and leaves %j', async (wanted, left) => {
    const { result } = await play({ files: ['booter', ...wanted, ...left] });
    expect(result.error).toBeNull();
    expect(fetched(result)).toEqual(['booter', ...wanted]);
  });

  it('a PowerPC Mac fetches its kernel and drivers in blocks of 512', async () => {
    const { site, result } = await play({ files: ['booter', ...PLISTS, ...BARE_KERNEL] }, { architecture: 'ppc' });
    expect(fetched(result)).toEqual(['booter', ...BARE_KERNEL]);
    expect(site.blockSizes).toEqual(new Set([512]));
  });

  it('needs no kernel when there is no root path', async () => {
    const { result } = await play({ files: ['booter'], rootPath: () => undefined });
    expect(result).toMatchObject({ ok: true, selected: { rootPath: null } });
  });

  it.each([
    [[], /has no A B\.nbi\/arch\/booter/],
    [['booter'], /has no kernel.*x86_64\/kernelcache/],
    [['booter', 'mach.macosx'], /has no A B\.nbi\/arch\/mach\.macosx\.mkext/],
  ])('names what is missing from %j', async (files, error) => {
    expectFailure((await play({ files })).result, 'tftp', error);
  });
});

describe('the root image', () => {
  const onGet =
    (listener: RequestListener): RequestListener =>
    (request, response) =>
      (request.method === 'GET' ? listener : serveRanges)(request, response);
  const FIRST_RANGE = { 'content-range': `bytes 0-65535/${ROOT_BYTES}`, 'content-length': 65536 };
  const begins = (status: number, headers: Record<string, string | number>) =>
    onGet((_, response) => void response.writeHead(status, headers).write('x'));

  it.each(['nfs:127.0.0.1:/nbi:A.nbi/Root.dmg', '127.0.0.1:host:/nbi'])('leaves %s unread', async (root) => {
    const { result } = await play({ rootPath: () => root });
    expect(result.ok).toBe(true);
    expect(result.steps.at(-1)?.summary).toBe(`${root} not read: served by the site's NFS server`);
  });

  it("sends the URL's credentials and shows them in no step", async () => {
    const http: RequestListener = (request, response) =>
      request.headers.authorization === `Basic ${btoa('u:secret')}`
        ? serveRanges(request, response)
        : response.writeHead(401).end();
    const { result } = await play({ http, rootPath: (host) => `http://u:secret@${host}/Root.dmg` });
    expect(result.error).toBeNull();
    expect(JSON.stringify(result.steps)).not.toContain('secret');
  });

  it.each<[string, SiteOptions, RegExp]>([
    ['an unescaped space', { rootPath: (host) => `http://${host}/A B.dmg` }, /cannot mount/],
    ['an nfs:// URL', { rootPath: () => 'nfs://127.0.0.1/nbi' }, /cannot mount/],
    ['a missing image', { http: (_, response) => response.writeHead(404).end() }, /status 404/],
    ['no length', { http: (_, response) => response.writeHead(200).end() }, /gave no size/],
    ['a server that ignores Range', { http: begins(200, { 'content-length': ROOT_BYTES }) }, /status is 200/],
    ['another range', { http: begins(206, { ...FIRST_RANGE, 'content-range': 'bytes 0-1/2' }) }, /Content-Range is/],
    ['chunking', { http: begins(206, { 'content-range': FIRST_RANGE['content-range'] }) }, /Content-Length is missing/],
    ['a dropped connection', { http: (request) => request.socket.destroy() }, /Cannot read/],
    [
      'a body cut short',
      { http: onGet(({ socket }, response) => response.writeHead(206, FIRST_RANGE).write('x', () => socket.end())) },
      /Cannot read/,
    ],
  ])('fails on %s', async (_, site, error) => expectFailure((await play(site)).result, 'root', error));

  it('gives up on a body that stalls', async () => {
    const { result } = await play({ http: begins(206, FIRST_RANGE) }, { timeoutMs: 2000 });
    expectFailure(result, 'root', /nothing arrived for 2000 ms/);
  });

  it('stops reading when cancelled', async () => {
    const cancel = new AbortController();
    const { result } = await play({ http: onGet(() => cancel.abort()) }, { signal: cancel.signal });
    expectFailure(result, 'root', /cancelled/);
  });
});
