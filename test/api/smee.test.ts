import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ipxeLoader, linuxKernel } from '@bootline/media/testing';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { chain, get } from '../support/ipxe-steps.ts';
import { tftpGet } from '../support/loopback-mac.ts';
import { dhcpSender, DISCOVER, firmware } from '../support/pc-packets.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';
import { uploadFile } from '../support/uploads.ts';

const MARKER =
  '#a8b7e61f1075c37a793f2f92cee89f7bba00c4a8d7842ce3d40b5889032d8881\n#ddd16a4fc4926ecefdfb6941e33c44ed3647133638f5e84021ea44d3152e7f97';
const PATCH = 'set syslog 192.0.2.9';
const RECORDS = {
  plain: 'netboot: {allowPxe: true, facility: lab}, vlanID: "12", arch: aarch64',
  url: 'netboot: {allowPxe: true, ipxeScriptUrl: "http://boot.test/menu", ipxeScript: "echo no"}',
  script: 'netboot: {allowPxe: true, ipxeScript: "echo {{ mine }} ${mac}"}',
  forbidden: 'netboot: {allowPxe: false}',
  disabled: 'netboot: {allowPxe: true}, disabled: true',
  proxied: 'netboot: {allowPxe: true}',
  overDhcp: 'netboot: {allowPxe: true}',
  ruled: 'netboot: {allowPxe: true}',
  edited: 'netboot: {allowPxe: true}',
};
type Name = keyof typeof RECORDS;
const numberOf = (name: Name) => Object.keys(RECORDS).indexOf(name) + 10;
const macOf = (name: Name) => `02:00:00:00:00:${numberOf(name)}`;
const addressOf = (name: Name) => `127.0.0.${numberOf(name)}`;

const file = join(scratchFolder(), 'hardware.yaml');
let server: TestServer;
let base: string;
let dhcp: Awaited<ReturnType<typeof dhcpSender>>;

function save(records: typeof RECORDS) {
  const lines = (Object.keys(records) as Name[]).map(
    (name) => `"${macOf(name)}": {ipAddress: ${addressOf(name)}, subnetMask: 255.0.0.0, ${records[name]}}\n`,
  );
  writeFileSync(`${file}.new`, lines.join(''));
  renameSync(`${file}.new`, file);
}
const auto = (name: Name) => get(`${base}/${macOf(name)}/auto.ipxe`, addressOf(name));
const lastBoot = (mac: string, expected: object) =>
  eventually(async () => expect((await server.api('GET /boots', { query: { mac } })).items[0]).toMatchObject(expected));

beforeAll(async () => {
  save(RECORDS);
  server = await startServer({
    args: ['--smee-script-retries', '3'],
    env: {
      ...{ SMEE_DHCP_MODE: 'reservation', SMEE_BACKEND_FILE_ENABLED: 'true', SMEE_BACKEND_FILE_PATH: file },
      ...{ SMEE_OSIE_URL: 'http://osie.test/hook/', SMEE_TINK_SERVER: '192.0.2.5:42113', SMEE_LOG_LEVEL: 'debug' },
      ...{ SMEE_EXTRA_KERNEL_ARGS: 'a=1 b=2', SMEE_IPXE_SCRIPT_RETRY_DELAY: '7', SMEE_IPXE_SCRIPT_RETRIES: '9' },
      ...{ SMEE_TRUSTED_PROXIES: '127.0.0.1/32', SMEE_IPXE_SCRIPT_PATCH: PATCH },
    },
  });
  base = `http://127.0.0.1:${server.ports.http}`;
  dhcp = await dhcpSender(server.ports.dhcp);
  const loaders = {
    'ipxe-bios': ipxeLoader('bios'),
    'ipxe-x64': ipxeLoader('x64', MARKER),
    'ipxe-arm64': ipxeLoader('arm64'),
  };
  for (const [id, bytes] of Object.entries(loaders))
    await server.api('PATCH /loaders/:id', { params: { id }, body: { fileId: await uploadFile(server, id, bytes) } });
  const { items } = await server.api('GET /networks');
  await server.api('PATCH /networks/:id', { params: items[0]!, body: { conflictCheck: false } });
});

test('the start names the variables that do nothing', () =>
  eventually(() => expect(server.output()).toContain('have no effect here: SMEE_LOG_LEVEL.')));

test('readiness warns that a MAC address is taken on trust', async () => {
  expect(JSON.stringify(await server.api('GET /readiness'))).toContain('"code":"smee"');
});

test('auto.ipxe starts OSIE for the machine at the source address, and the boot is in the history', async () => {
  const { body } = await get(`${base}/auto.ipxe`, addressOf('plain'));
  const mac = macOf('plain');
  expect(body).toContain('set arch aarch64\n');
  expect(body).toContain(
    'http://osie.test/hook/vmlinuz-${arch} initrd=initramfs vlan_id=12 facility=lab syslog_host=127.0.0.1 ' +
      `grpc_authority=192.0.2.5:42113 tinkerbell_tls=false worker_id=${mac} hw_addr=${mac} `,
  );
  expect(body).toContain(' a=1 b=2 || goto retry\n');
  expect(body).toContain('iseq ${attempt} 4 && goto failed ||\nsleep 7\n');
  await lastBoot(mac, { imageName: 'OSIE (Smee)', address: addressOf('plain') });
  expect((await server.api('POST /explain', { body: { mac } })).summary).toContain('"OSIE (Smee)" is the default');
});

test("a record's URL beats its script, and a script is no template", async () => {
  expect(chain((await auto('url')).body)).toBe('http://boot.test/menu');
  expect((await auto('script')).body).toBe('#!ipxe\necho {{ mine }} ${mac}\n');
});

test('unknown and forbidden machines get a 404, even beside an open image', async () => {
  const kernel = await uploadFile(server, 'vmlinuz', linuxKernel());
  const image = await server.api('POST /images', { body: { name: 'Open', kind: 'linux', access: 'open', kernel } });
  onTestFinished(async () => void (await server.api('DELETE /images/:id', { params: image })));
  expect((await get(`${base}/auto.ipxe`, '127.0.0.99')).status).toBe(404);
  expect((await get(`${base}/02:00:00:00:00:99/auto.ipxe`, '127.0.0.99')).status).toBe(404);
  expect((await auto('forbidden')).status).toBe(404);
  await lastBoot(macOf('forbidden'), {
    state: 'refused',
    cause: { message: expect.stringContaining('does not allow it') },
  });

  const offer = await dhcp.ask(macOf('forbidden'), { ...DISCOVER, ...firmware(7) });
  expect(offer).toMatchObject({ yiaddr: addressOf('forbidden'), file: '/netboot-not-allowed' });
  expect(await dhcp.briefly(macOf('disabled'), DISCOVER)).toBeUndefined();
});

test('only a trusted proxy may say who asks', async () => {
  const headers = { 'x-forwarded-for': addressOf('proxied') };
  expect((await get(`${base}/auto.ipxe`, '127.0.0.98', headers)).status).toBe(404);
  expect((await get(`${base}/auto.ipxe`, '127.0.0.1', headers)).body).toContain(`worker_id=${macOf('proxied')}`);
});

test('DHCP gives firmware a loader, and user class Tinkerbell its script', async () => {
  const [mac, address] = [macOf('overDhcp'), addressOf('overDhcp')];
  expect(await dhcp.ask(mac, { ...DISCOVER, ...firmware(0) })).toMatchObject({
    yiaddr: address,
    file: 'undionly.kpxe',
  });
  const offer = await dhcp.ask(mac, { ...DISCOVER, ...firmware(0), 77: 'Tinkerbell' });
  const start = await get(offer.file, address);
  expect((await get(chain(start.body), address)).body).toContain(`worker_id=${mac}`);
});

test('a deny rule wins, also one that needs the serial number, and so does the brake', async () => {
  const body = { name: 'Keep', effect: 'deny' as const, match: { macs: [macOf('ruled')], serials: ['KEEP'] } };
  const rule = await server.api('POST /entitlements', { body });
  const scriptWith = async (serial: string) =>
    (await get(chain((await auto('ruled')).body, { serial }), addressOf('ruled'))).body;
  expect(await scriptWith('OTHER')).toContain('vmlinuz');
  expect(await scriptWith('KEEP')).toMatch(/^#!ipxe\necho .*\nexit 1\n$/);
  await server.api('DELETE /entitlements/:id', { params: rule });

  await server.api('PATCH /brake', { body: { paused: true } });
  onTestFinished(async () => void (await server.api('PATCH /brake', { body: { paused: false } })));
  expect((await auto('ruled')).status).toBe(404);
  await lastBoot(macOf('ruled'), { cause: { code: 'installers-paused' } });
});

test("loaders have Smee's names, and are patched where they have the marker", async () => {
  const bytesAt = async (path: string) => Buffer.from(await (await fetch(base + path)).arrayBuffer());
  const patched = ipxeLoader('x64', PATCH.padEnd(MARKER.length));
  expect(await bytesAt('/ipxe/ipxe.efi')).toEqual(patched);
  expect(await tftpGet(server, `${macOf('plain')}/ipxe.efi`)).toEqual(patched);
  expect(await bytesAt(`/ipxe/${macOf('plain')}/undionly.kpxe`)).toEqual(ipxeLoader('bios'));
  expect(await tftpGet(server, 'snp.efi')).toEqual(ipxeLoader('arm64'));
  expect((await get(`${base}/ipxe/other/ipxe.efi`)).status).toBe(404);
});

test('an edit to the hardware file takes effect', async () => {
  expect((await auto('edited')).status).toBe(200);
  save({ ...RECORDS, edited: 'netboot: {allowPxe: false}' });
  await eventually(async () => expect((await auto('edited')).status).toBe(404));
});
