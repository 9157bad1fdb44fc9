import { join } from 'node:path';
import { createClient } from '@bootline/contract/client';
import { beforeAll, expect, it } from 'vitest';
import { chain } from '../support/ipxe-steps.ts';
import { importFolder, writeFolder } from '../support/matchbox-folder.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

const NODE = '52:54:00:a1:9c:ae';
const UUID = '16e7d8a7-bfa9-428b-9117-363341bb330b';
const CONFIG_URL = 'http://old.example:8080/ignition?uuid=${uuid}&mac=${mac:hexhyp}';
const METADATA = { disk: 'sda', port: 2379, id: '007', on: true, keys: ['a', 'b'], net: { zone: 'z' }, pem: 'x\ny\n' };

const profile = (name: string, more: object = {}) => ({
  boot: {
    kernel: `/assets/${name}/kernel`,
    initrd: ['--name main /assets/initrd'],
    args: ['initrd=main', `config=${CONFIG_URL}`],
  },
  ignition_id: `${name}.ign`,
  ...more,
});
const folder = writeFolder({
  'profiles/install.json': profile('install'),
  'profiles/system.json': profile('system', { generic_id: 'node.sh', cloud_id: 'cloud.yaml' }),
  'profiles/lost.json': profile('lost'),
  'groups/default.json': { profile: 'install', selector: { site: 'a' } },
  'groups/installed.json': { profile: 'system', selector: { site: 'a', os: 'installed' } },
  'groups/node.json': { name: 'Node 1', profile: 'system', selector: { mac: NODE }, metadata: METADATA },
  'groups/board.json': { profile: 'lost', selector: { uuid: UUID, mac: '52:54:00:00:00:09' } },
  'groups/spare.json': { profile: 'system', selector: { uuid: UUID } },
  ...Object.fromEntries(
    ['install', 'system', 'lost'].map((name) => [`ignition/${name}.ign`, `{"stage":"${name} {{.raw}}"}`]),
  ),
  'generic/node.sh': 'install {{.disk}}{{range .keys}} {{.}}{{end}} "?{{.request.raw_query}}"',
  'cloud/cloud.yaml': '#cloud-config\n{{.pem}}',
  'assets/install/kernel': 'kernel one',
  'assets/system/kernel': 'kernel two',
  'assets/initrd': 'an initrd',
});

let server: TestServer;
let base: string;
let machines = 0;

const nextMac = (): string => `52:54:00:00:01:${String(++machines).padStart(2, '0')}`;
const statusOf = async (path: string): Promise<number> => (await fetch(base + path)).status;
async function get(path: string): Promise<string> {
  const response = await fetch(base + path);
  expect(response.status, path).toBe(200);
  return response.text();
}
const expectBoots = (mac: string, ...boots: object[]) =>
  eventually(async () => expect((await server.api('GET /boots', { query: { mac } })).items).toMatchObject(boots));

beforeAll(async () => {
  server = await startServer({
    args: ['--matchbox', '--matchbox-assets', join(folder, 'assets'), '--stall-after', '2'],
  });
  base = `http://127.0.0.1:${server.ports.http}`;
  const { status, stdout, stderr } = await importFolder(server, folder);
  expect(status, stdout + stderr).toBe(0);
});

it('changes nothing when the folder is imported again, or its export is applied', async () => {
  const { stdout } = await importFolder(server, folder, '--json');
  expect(JSON.parse(stdout).counts).toMatchObject({ add: 0, change: 0, error: 0 });
  const exported = await server.api.download('GET /configuration');
  const upload = await exported.blob();
  expect((await server.api('POST /configuration/apply', { query: {}, upload })).changes).toEqual([]);
});

it('puts a group that is added later in front of those with fewer selectors', async () => {
  const mac = nextMac();
  writeFolder({ 'groups/late.json': { profile: 'system', selector: { mac, site: 'a' } } }, folder);
  expect(await importFolder(server, folder)).toMatchObject({ status: 0 });
  expect(await get(`/ignition?mac=${mac}&site=a`)).toContain('system');
});

it('takes a machine through both stages of an install, in one boot of the history', async () => {
  const mac = nextMac();
  expect(await get('/boot.ipxe.0')).toMatch(/^#!ipxe\nchain .*ipxe\?uuid=\$\{uuid\}&mac=/);
  const query = `mac=${mac.replaceAll(':', '-')}&site=a`;
  expect(await get(`/ipxe?${query}`)).toBe(
    `#!ipxe\nkernel ${base}/assets/install/kernel initrd=main config=${CONFIG_URL.replace('http://old.example:8080', base)}\n` +
      `initrd --name main ${base}/assets/initrd\nboot\n`,
  );
  expect([await get('/assets/install/kernel'), await get('/images/initrd')]).toEqual(['kernel one', 'an initrd']);
  await expectBoots(mac, { state: 'served', imageName: 'install' });

  expect(await get(`/ignition?${query}`)).toBe('{"stage":"install {{.raw}}"}');
  const second = await fetch(`${base}/ignition?${query}&os=installed`);
  expect([second.headers.get('content-type'), await second.text()]).toEqual([
    'application/json',
    '{"stage":"system {{.raw}}"}',
  ]);
  await expectBoots(mac, { state: 'booted', imageName: 'install' });

  // The profile is known for an installer, so the machine is not installed a second time.
  await eventually(async () => {
    const { items } = await server.api('GET /machines', { query: { q: mac } });
    expect(items).toMatchObject([{ installedAt: expect.any(String) }]);
  });
  expect(await get(`/ignition?${query}&os=installed`)).toContain('system');
  expect(await (await fetch(`${base}/ipxe?${query}`)).text()).not.toContain('kernel');
});

it("fills in a group's metadata, and keeps a URL's parameters as text", async () => {
  const query = `mac=${NODE}&note=${encodeURIComponent('"$(x)\nA=1')}`;
  const asked = 'mac=52%3A54%3A00%3Aa1%3A9c%3Aae&note=%22%24%28x%29%0AA%3D1';
  expect(await get(`/generic?${query}`)).toBe(`install sda a b "?${asked}"`);
  expect(await get(`/cloud?${query}`)).toBe('#cloud-config\nx\ny\n');
  const lines = (await get(`/metadata?${query}`)).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'PORT=2379',
      'ON=true',
      'NET_ZONE=z',
      `MAC=${NODE}`,
      'REQUEST_QUERY_NOTE=%22%24%28x%29%0AA=1',
    ]),
  );
  expect(lines).not.toContain('A=1');
  // That group has no "disk".
  expect(await statusOf('/generic?site=a&os=installed')).toBe(404);
});

it('selects by UUID alone, ignores a MAC address that is not one, and refuses a stranger', async () => {
  expect(await get(`/ipxe?uuid=${UUID.toUpperCase()}&mac=nonsense`)).toContain('/assets/system/kernel');
  const mac = nextMac();
  for (const route of ['ipxe', 'grub', 'ignition', 'metadata'])
    expect(await statusOf(`/${route}?mac=${mac}`)).toBe(404);
  await eventually(async () => {
    const { items } = await server.api('GET /boots', { query: { mac } });
    expect(items[0]).toMatchObject({ state: 'refused', cause: { code: 'not-entitled' } });
  });
});

it('writes the same profile for GRUB, and for Pixiecore', async () => {
  const config = `config=${base}/ignition?uuid=&mac=52-54-00-a1-9c-ae`;
  const script = await get(`/grub?mac=${NODE}`);
  expect(script).toContain(`set root='http,127.0.0.1:${server.ports.http}'`);
  expect(script).toContain(`linux '/assets/system/kernel' '${config}'`);
  expect(JSON.parse(await get(`/pixiecore/v1/boot/${NODE}`))).toEqual({
    kernel: `${base}/assets/system/kernel`,
    initrd: [`${base}/assets/initrd`],
    cmdline: `config=${CONFIG_URL.replace('http://old.example:8080', base)}`,
  });
  expect(await statusOf('/pixiecore/v1/boot/nonsense')).toBe(400);
});

it('gives a missing kernel as the cause, and serves nothing beside the assets', async () => {
  await get(`/ipxe?uuid=${UUID}&mac=52:54:00:00:00:09`);
  expect(await statusOf('/assets/lost/kernel')).toBe(404);
  expect(await statusOf('/assets/..%2Fgroups/node.json')).toBe(403);
  await expectBoots('52:54:00:00:00:09', { cause: { code: 'file-missing' } });
});

it('never takes a parameter for a stored label', async () => {
  const { api } = server;
  const image = await api('POST /images', {
    body: { kind: 'ipxe', name: 'Vault', script: '#!ipxe\necho vault {{ query.note }}' },
  });
  await api('POST /entitlements', {
    body: { name: 'Vault', effect: 'allow', match: { labels: ['role=vault'] }, imageIds: [image.id] },
  });
  const [labelled, other] = [nextMac(), nextMac()];
  await api('POST /machines', { body: { macs: [labelled], labels: ['role=vault'] } });
  expect(await statusOf(`/ipxe?mac=${other}&role=vault&labels=role%3Dvault`)).toBe(404);
  expect(await get(`/ipxe?mac=${labelled}&note=${encodeURIComponent('a\nshell || ${x}')}`)).toBe(
    '#!ipxe\necho vault a%0Ashell%20%7C%7C%20%24%7Bx%7D',
  );
});

it('gives an installer its configs while it runs, and then sends its machine to the disk', async () => {
  const { api } = server;
  const { id } = (await api('GET /images')).items.find(({ name }) => name === 'install')!;
  await api('PATCH /images/:id', { params: { id }, body: { installer: true } });
  // Without a MAC address it could never be marked as installed.
  expect(await statusOf('/ipxe?site=a')).toBe(404);
  const query = `mac=${nextMac()}&site=a`;
  for (const path of [`/ipxe?${query}`, '/assets/install/kernel', '/assets/initrd']) await get(path);
  await eventually(async () => expect(await get(`/ipxe?${query}`)).toMatch(/exit 1/));
  expect(await get(`/ignition?${query}`)).toContain('install');
});

it('gives a system that a boot-once started the configs of that image', async () => {
  const { api } = server;
  const { id } = (await api('GET /images')).items.find(({ name }) => name === 'system')!;
  const mac = nextMac();
  await api('POST /machines', { body: { macs: [mac], bootOnce: id } });
  for (const path of [`/ipxe?mac=${mac}`, '/assets/system/kernel', '/assets/initrd']) await get(path);
  await expectBoots(mac, { state: 'served' });
  expect(await get(`/ignition?mac=${mac}`)).toContain('system');
});

it('keeps variables from viewers and the audit log, and warns that the routes are open', async () => {
  const { token } = await server.api('POST /tokens', { body: { name: 'viewer', role: 'viewer' } });
  const seenBy = async (api: TestServer['api']) =>
    (await api('GET /entitlements')).items.find(({ match }) => match.macs?.[0] === NODE)!.variables;
  expect(await seenBy(server.api)).toEqual({ ...METADATA, mac: NODE });
  expect(await seenBy(createClient({ origin: server.url, token }))).toBeUndefined();
  expect(JSON.stringify(await server.api('GET /audit', { query: { limit: 1000 } }))).not.toContain('sda');
  expect((await server.api('GET /readiness')).checks).toContainEqual(
    expect.objectContaining({ code: 'matchbox', level: 'warning' }),
  );
});

it('answers none of these URLs without its flags', async () => {
  server = await server.restart({ args: [] });
  for (const route of ['boot.ipxe', 'ipxe', 'grub', 'ignition', 'cloud', 'generic', 'metadata'])
    expect(await statusOf(`/${route}?mac=${NODE}`)).toBe(404);
  for (const path of ['/assets/initrd', `/pixiecore/v1/boot/${NODE}`]) expect(await statusOf(path)).toBe(403);
});

it("then still gives a group's config to its machine, at a URL that is granted to that boot", async () => {
  const { api } = server;
  const [network] = (await api('GET /networks')).items;
  await api('PATCH /networks/:id', { params: { id: network!.id }, body: { mode: 'off' } });
  const { id } = (await api('GET /images')).items.find(({ name }) => name === 'system')!;
  await api('PATCH /images/:id', { params: { id }, body: { script: '#!ipxe\necho {{ answers["generic"] }}' } });
  const script = await get(chain(await get('/bootline.ipxe'), { mac: NODE }).replace(base, ''));
  expect(await get(script.split(base)[1]!)).toBe('install sda a b "?"');
});
