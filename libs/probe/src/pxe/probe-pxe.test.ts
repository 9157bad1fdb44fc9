import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { decodeDhcp } from '@bootline/dhcp';
import { bindUdp } from '@bootline/os';
import {
  bootScript,
  diskScript,
  menuScript,
  proxyReply,
  readPxeRequest,
  readScriptRequest,
  startScript,
} from '@bootline/pxe';
import type { BootSpec, LoaderFacts, PxeRequest } from '@bootline/pxe';
import { TftpServer } from '@bootline/tftp';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { probePxe, type PxeProbeOptions } from '../index.ts';
import { contentOf, HOST } from '../test-support.ts';
import { readOffer } from './packets.ts';

const GRANT = `${'g'.repeat(43)}/Label`;
const UUID = '00112233-4455-6677-8899-aabbccddeeff';
const linux = (initrd: string): BootSpec => ({
  kind: 'linux',
  kernel: `${GRANT}/vmlinuz`,
  initrds: [`${GRANT}/${initrd}`],
  cmdline: 'quiet a=b',
});
const IMAGES: [string, BootSpec][] = [
  ['Debian', linux('init rd')],
  ['Mémoire', { kind: 'file', file: `${GRANT}/memtest.efi`, tftpAddress: HOST }],
  ['Broken', linux('missing')],
  ['Elsewhere', { kind: 'url', url: 'https://user:secret@boot.invalid/${mac:hexraw}' }],
];

/** A boot server on loopback that gives the PXE library's own scripts. */
async function startSite(loader = 'snponly.efi', firstScript?: string) {
  const seen = { requests: [] as PxeRequest[], facts: [] as LoaderFacts[], files: [] as string[] };
  const scriptFor = (path: string) => {
    const request = readScriptRequest(path);
    if (request?.step !== 'choose') return request && (firstScript ?? startScript('ipxe', { base }));
    seen.facts.push(request.facts);
    if (request.choice === 'disk') return diskScript('ipxe', 'as chosen');
    const entries = IMAGES.map(([title], key) => ({ key, title }));
    if (request.choice === 'menu') return menuScript('ipxe', { base, entries, defaultKey: 0, seconds: 5 });
    const [title, boot] = IMAGES[request.choice]!;
    return bootScript('ipxe', { base, title, boot });
  };
  const web = createServer((request, response) => {
    const path = decodeURIComponent(request.url!.slice(1));
    const script = scriptFor(path);
    if (!script) seen.files.push(path);
    response.writeHead(path.endsWith('missing') ? 404 : 200).end(script ?? contentOf(path));
  });
  await once(web.listen(0, HOST), 'listening');
  const base: string = `http://${HOST}:${(web.address() as AddressInfo).port}`;

  const tftp = new TftpServer({
    async read({ file }) {
      seen.files.push(file);
      return { size: 5000, read: async (into, at) => contentOf(file).copy(into, 0, at), close: () => undefined };
    },
  });
  const { port: tftpPort } = await tftp.listen({ address: HOST, port: 0 });
  const dhcp = await bindUdp({ address: HOST, port: 0 });
  dhcp.on('message', (bytes, from) => {
    const decoded = decodeDhcp(bytes);
    const request = decoded.ok ? readPxeRequest(decoded.packet, 'dhcp') : undefined;
    if (!request) return;
    seen.requests.push(request);
    const file = request.ipxe ? `${base}/bootline.ipxe` : request.transport === 'http' ? `${base}/${loader}` : loader;
    dhcp.send(proxyReply(request, { serverId: HOST, tftpAddress: HOST, file })!.bytes, from.port, from.address);
  });
  onTestFinished(async () => {
    dhcp.close();
    web.close().closeAllConnections();
    await tftp.close();
  });
  const at = { server: HOST, dhcpPort: dhcp.address().port, tftpPort, timeoutMs: 30_000 };
  const probe = (options: Partial<PxeProbeOptions> = {}) =>
    probePxe({ ...at, mac: '2:0:0:0:0:A', firmware: 'uefi-x64', ...options });
  return { ...seen, base, probe };
}

it.each([
  { firmware: 'bios' },
  { firmware: 'uefi-ia32' },
  { firmware: 'uefi-x64', httpBoot: true },
  { firmware: 'uefi-arm64' },
] as const)('plays %j to the default kernel', async (pc) => {
  const site = await startSite();
  const facts = { uuid: UUID, vendor: 'Acme ${x}', model: 'Box 9/é', serial: 'S1' };
  const result = await site.probe({ ...pc, ...facts });
  expect(result).toMatchObject({ ok: true, outcome: 'kernel', image: 'Debian', cmdline: 'initrd=init quiet a=b' });
  expect(result.steps.map(({ step }) => step).join(' ')).toBe(
    'dhcp loader dhcp script script menu script kernel initrd boot',
  );
  expect(result.steps.at(-2)).toMatchObject({
    summary: 'Fetched init rd over HTTP (5,000 bytes)',
    file: `${site.base}/${GRANT}/init%20rd`,
    sha256: createHash('sha256')
      .update(contentOf(`${GRANT}/init rd`))
      .digest('hex'),
  });

  const machine = { mac: '02:00:00:00:00:0a', firmware: pc.firmware, uuid: UUID };
  expect(site.facts[0]).toEqual({ ...machine, ...facts });
  expect(site.requests).toMatchObject([
    {
      ...machine,
      step: 'discover',
      userClass: 'bootline-probe',
      ipxe: undefined,
      transport: 'httpBoot' in pc ? 'http' : 'tftp',
    },
    { ...machine, step: 'discover', userClass: 'bootline-probe', ipxe: { capable: true } },
  ]);
});

it.each([
  ['mémoire', 'program', 'Would start memtest.efi'],
  ['Boot from disk', 'disk', 'Would boot from disk: as chosen'],
  ['Elsewhere', 'handed-over', 'goes on to https://boot.invalid/02000000000a;'],
])('choosing "%s" ends as %s', async (image, outcome, summary) => {
  const result = await (await startSite()).probe({ image });
  expect(result).toMatchObject({ ok: true, outcome, cmdline: null });
  expect(result.steps.at(-1)?.summary).toContain(summary);
});

it('reports a failed download once, where the script would retry and then leave for the disk', async () => {
  const site = await startSite();
  const result = await site.probe({ image: 'Broken' });
  expect(result).toMatchObject({ ok: false, outcome: null, error: expect.stringMatching(/missing.*status 404/) });
  expect(result.steps.at(-1)).toMatchObject({ step: 'initrd', ok: false });
  expect(site.files).toEqual(['snponly.efi', `${GRANT}/vmlinuz`, `${GRANT}/missing`]);
});

it('lists the menu when the image is not in it', async () => {
  const { error } = await (await startSite()).probe({ image: 'Fedora' });
  expect(error).toMatch(/an image "Fedora".*"Debian", "Memoire"/);
});

it.each([
  ['chain missing || chain other', { ok: true, outcome: 'program' }],
  ['sanboot iscsi:server', { ok: true, outcome: 'handed-over' }],
  ['chain missing || shell', { ok: false, error: expect.stringContaining('status 404') }],
  ['chain bootline.ipxe', { ok: false, error: expect.stringContaining('chain to each other') }],
])("follows a site's own script: %s", async (line, expected) => {
  expect(await (await startSite('snponly.efi', `#!ipxe\n${line}\n`)).probe()).toMatchObject(expected);
});

it.each([
  ['shimx64.efi', 'handed-over', ['shimx64.efi', 'grubx64.efi']],
  [`${GRANT}/ipxe.efi`, 'program', [`${GRANT}/ipxe.efi`]],
])("stops after %s, which is not the server's iPXE", async (loader, outcome, files) => {
  const site = await startSite(loader);
  expect(await site.probe()).toMatchObject({ ok: true, outcome });
  expect(site.files).toEqual(files);
});

it.each([
  [{ uuid: 'nope' }, 'not a UUID'],
  [{ firmware: 'bios', httpBoot: true }, 'no HTTP boot'],
  [{ serial: 'x'.repeat(256) }, 'too long'],
  [{ signal: AbortSignal.abort() }, 'cancelled'],
] as const)('sends nothing with bad options (%#)', async (options, reason) => {
  const site = await startSite();
  expect(await site.probe(options)).toMatchObject({ ok: false, error: expect.stringContaining(reason) });
  expect(site.requests).toEqual([]);
});

it('takes no noise for an offer', () => {
  const settings = {
    server: HOST,
    dhcpPort: 1,
    tftpPort: 1,
    mac: '02:00:00:00:00:0a',
    firmware: 'bios',
    timeoutMs: 1,
  } as const;
  const property = fc.property(fc.uint8Array({ minLength: 230, maxLength: 300, max: 2 }), (bytes) => {
    return typeof readOffer(Buffer.from(bytes), settings, { asker: 'firmware', xid: 1 }) !== 'object';
  });
  fc.assert(property, { seed: 7 });
});
