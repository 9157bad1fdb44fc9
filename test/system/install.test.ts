// The ways to install, from one packed tarball. No Docker engine and no running systemd take part.
import { chmodSync, chownSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MessageType } from '@bootline/dhcp';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { run } from '../support/command.ts';
import { dhcpRequest, ip } from '../support/dhcp-client.ts';
import { buildImage } from '../support/dockerfile.ts';
import { exchange } from '../support/lab-dhcp.ts';
import { succeed } from '../support/lab-host.ts';
import { startLab } from '../support/lab-server.ts';
import { type Lab, SERVER } from '../support/lab.ts';
import { randomMac } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, launch } from '../support/server.ts';
import { THOROUGH } from '../support/thorough.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const COMPOSE = join(process.env.COMPOSE_TOOLS ?? join(homedir(), '.cache/bootline/compose'), 'bin/docker-compose');
const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const UNIT = readFileSync(join(ROOT, 'systemd/bootline.service'), 'utf8');
const NOBODY = 65534;
const LONG = 900_000;

let lab: Lab;
let packed: string;
/** Stands for /opt/bootline. */
let installed: string;

async function npmInstall(what: string) {
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  // Not `--prefix`, which also moves npm's global settings, such as a proxy's certificate.
  writeFileSync(join(folder, 'package.json'), '{}');
  const args = ['--prefer-offline', '--no-audit', what];
  await succeed(['npm', 'install', ...args], { cwd: folder, timeout: LONG });
  return folder;
}

/** What a clone would hold, with the edits that are not committed yet. */
async function freshCopy() {
  const folder = scratchFolder();
  const files = 'git ls-files -z --cached --others --exclude-standard';
  await succeed(['sh', '-c', `${files} | tar -c --null --ignore-failed-read -T - | tar -xC "$0"`, folder], {
    cwd: ROOT,
  });
  return folder;
}

const get = (path: string) =>
  lab.srv.succeed(['curl', '-fsS', '--oauth2-bearer', ADMIN_TOKEN, `http://127.0.0.1:8080${path}`]);

async function expectConsole() {
  const script = /src="(\/_next\/[^"]+\.js)"/.exec(await get('/'))![1]!;
  expect(await get(script)).not.toMatch(/^<!doctype/i);
}

async function expectLoaderOnLowPorts(file: string) {
  for (const scheme of ['tftp', 'http']) {
    const { bytes } = await lab.cli.run(['curl', '-fsS', `${scheme}://${SERVER}/undionly.kpxe`]);
    expect(bytes.equals(readFileSync(file)), scheme).toBe(true);
  }
}

function expectPrivileges(pid: number, uid: number) {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  expect(status).toContain(`Uid:\t${uid}\t${uid}`);
  expect(status).toContain(`CapPrm:\t${(1 << 10).toString(16).padStart(16, '0')}`);
}

beforeAll(async () => {
  packed = scratchFolder();
  mkdirSync(join(packed, 'source'));
  await succeed(['npm', 'pack', '--ignore-scripts', '--pack-destination', join(packed, 'source')], { cwd: ROOT });
  [lab, installed] = await Promise.all([
    startLab(),
    npmInstall(join(packed, `source/bootline-${MANIFEST.version}.tgz`)),
  ]);
}, LONG);

test('the dependencies are the packages that the program loads, and no others', async () => {
  const folder = join(installed, 'node_modules/bootline/dist/node');
  const scripts = readdirSync(folder).filter((name) => name.endsWith('.js'));
  const text = scripts.map((name) => readFileSync(join(folder, name), 'utf8').replaceAll('\\\n', '')).join('\n');
  const imports = /(?:\bfrom|\bimport\(?|\(import\.meta\.url\)\()\s*"((?:@[\w.-]+\/)?\w[\w.:-]*)[\w./-]*"/g;
  const ours = { ...MANIFEST.dependencies, ...MANIFEST.devDependencies };
  const loaded = [...text.matchAll(imports)]
    .map(([, name]) => name!)
    .filter((name) => !isBuiltin(name) && name in ours);
  expect([...new Set(loaded)].sort()).toEqual(Object.keys(MANIFEST.dependencies).sort());
  for (const name of ['next', 'prisma', 'typescript', 'nx', '@nestjs/core'])
    expect(existsSync(join(installed, 'node_modules', name)), name).toBe(false);
  const loadAll = `for (const name of ${JSON.stringify(loaded)}) await import(name === 'read-excel-file' ? name + '/universal' : name)`;
  await succeed([process.execPath, '--input-type=module', '-e', loadAll], { cwd: folder });
});

test('a clone that was never built refuses to be packed', async () => {
  const packing = await run(['npm', 'pack', '--ignore-scripts', '--dry-run'], { cwd: await freshCopy() });
  expect(packing).toMatchObject({
    status: expect.toSatisfy(Boolean),
    stderr: expect.stringContaining('npm-run-build-first'),
  });
});

test("the installed package serves a network with the unit's user and capabilities, and not with fewer", async () => {
  const setting = (name: string) =>
    new RegExp(`^${name}=(.*)`, 'm').exec(UNIT.replaceAll('/opt/bootline', installed))![1]!;
  const unit = join(scratchFolder(), 'bootline.service');
  const shipped = readFileSync(join(installed, 'node_modules/bootline/systemd/bootline.service'), 'utf8');
  writeFileSync(unit, shipped.replaceAll('/opt/bootline', installed));
  const verdict = await run(['systemd-analyze', 'verify', unit]);
  expect([verdict.status, verdict.stderr.split('\n').filter((line) => line.includes('bootline'))]).toEqual([0, []]);

  const data = scratchFolder();
  chownSync(data, NOBODY, NOBODY);
  const capsOf = (name: string) => `-all,${setting(name).toLowerCase().replaceAll('cap_', '+').replaceAll(' ', ',')}`;
  const [ambient, bounding] = [capsOf('AmbientCapabilities'), capsOf('CapabilityBoundingSet')];
  const serve = (caps: string) =>
    lab.srv.command([
      ...['setpriv', `--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups', '--no-new-privs'],
      ...[`--bounding-set=${bounding}`, `--inh-caps=${caps}`, `--ambient-caps=${caps}`],
      ...setting('ExecStart').split(' '),
      ...['--data', data, '--interface', 'br0', '--mode', 'pool', '--pool', '10.77.0.100-10.77.0.150'],
    ]);
  const server = await launch(serve(ambient), { BOOTLINE_ADMIN_TOKEN: ADMIN_TOKEN }, data);
  onTestFinished(async () => void (await server.stop()));
  expectPrivileges(server.pid, NOBODY);
  await expectConsole();
  await expectLoaderOnLowPorts('/usr/lib/ipxe/undionly.kpxe');
  expect(await lab.srv.succeed(['ss', '-Hlun'])).toMatch(/%br0:67\b/);

  // It answers ARP and nothing else.
  const squatter = await lab.addHost('squatter', '10.77.0.150/24');
  await squatter.succeed([
    'nft',
    'add table ip wall { chain in { type filter hook input priority 0; policy drop; }; }',
  ]);
  await lab.cli.ip('route replace default dev lan0');
  const discover = dhcpRequest(randomMac(), MessageType.Discover, { 50: ip('10.77.0.150') });
  discover[10] = 0x80;
  expect(await exchange(lab.cli, discover)).toMatchObject([{ yiaddr: expect.not.stringMatching(/\.150$/) }]);
  expect(JSON.parse(await get('/api/v1/leases/10.77.0.150'))).toMatchObject({ state: 'declined' });
  expect(await server.stop()).toBe(0);

  const without = await run(serve('-all'), { cwd: data });
  expect(without).toMatchObject({ status: 1, stderr: expect.stringMatching(/cap_net_bind_service/i) });
});

test.runIf(THOROUGH)(
  "the Dockerfile's steps give a tree that serves its loaders without root, and knows its health",
  async () => {
    const image = await buildImage(join(ROOT, 'docker/Dockerfile'), { context: ROOT, stages: { package: packed } });
    chmodSync(image.root, 0o755);
    const [uid, gid] = image.user.split(':');
    const inContainer = (command: string[]) =>
      lab.srv.command([
        ...['setpriv', `--reuid=${uid}`, `--regid=${gid}`, '--clear-groups', '--bounding-set=-all,+net_bind_service'],
        ...['env', '-i', ...image.env, 'BOOTLINE_INTERFACE=br0', `BOOTLINE_ADMIN_TOKEN=${ADMIN_TOKEN}`, ...command],
      ]);
    const health = async () => (await run(inContainer(image.healthCheck), { cwd: image.root })).status;
    expect(await health()).toBe(1);
    const server = await launch(inContainer(image.command), {}, image.root);
    onTestFinished(async () => void (await server.stop()));
    expectPrivileges(server.pid, Number(uid));
    expect(await health()).toBe(0);
    await expectConsole();
    const loaders = join(image.root, 'opt/bootline/loaders');
    await expectLoaderOnLowPorts(join(loaders, 'undionly.kpxe'));
    const listed = await get('/api/v1/loaders');
    for (const name of ['undionly.kpxe', 'snponly.efi', 'bootnetx64.efi', 'grubx64.efi'])
      expect(listed).toContain(join(loaders, name));
    expect(await server.stop()).toBe(0);
  },
  LONG,
);

test.each(['compose.yaml', 'compose.nodes.yaml'])('Compose reads %s, and serve knows its variables', async (name) => {
  const secrets = { POSTGRES_PASSWORD: 'p', BOOTLINE_SECRET_KEY: 'k', BOOTLINE_STORE_SECRET_KEY: 's' };
  const config = [COMPOSE, '--file', join(ROOT, 'docker', name), 'config', '--format', 'json'];
  const env = { ...secrets, INTERFACE_A: 'eth1', INTERFACE_B: 'eth2' };
  const services = Object.values<{ build?: Record<string, string>; environment: object }>(
    JSON.parse(await succeed(config, { env })).services,
  );
  const help = await succeed([join(installed, 'node_modules/.bin/bootline'), 'serve', '--help']);
  const nodes = services.filter(({ build }) => build);
  expect(nodes).toHaveLength(name === 'compose.yaml' ? 1 : 2);
  for (const { build, environment } of nodes) {
    expect(existsSync(join(build!.context!, build!.dockerfile!))).toBe(true);
    for (const variable of Object.keys(environment)) expect(help).toMatch(new RegExp(`\\b${variable}\\b`));
  }
  if (nodes.length > 1) expect((await run(config)).stderr).toMatch(/required variable/);
});

// It installs the development packages and builds everything, which takes minutes.
test.runIf(THOROUGH)('npm installs it from a git URL', { timeout: LONG }, async () => {
  const clone = await freshCopy();
  const commit = 'git init -q && git add -A && git -c user.name=test -c user.email=test@example.org commit -qm test';
  await succeed(['sh', '-c', commit], { cwd: clone });
  const folder = await npmInstall(`git+file://${clone}`);
  expect(existsSync(join(folder, 'node_modules/next'))).toBe(false);
  const serve = [join(folder, 'node_modules/.bin/bootline'), 'serve', '--data', scratchFolder()];
  const server = await launch(lab.srv.command(serve), { BOOTLINE_ADMIN_TOKEN: ADMIN_TOKEN }, folder);
  onTestFinished(async () => void (await server.stop()));
  await expectConsole();
  expect(await server.stop()).toBe(0);
});
