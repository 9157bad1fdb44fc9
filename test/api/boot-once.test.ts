import { once } from 'node:events';
import { Agent, get as httpGet } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import type { Image } from '@bootline/contract';
import { efiProgram, writeBundle } from '@bootline/media/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { chain, get } from '../support/ipxe-steps.ts';
import { imageNamed, kernelBeside, loopbackMac, randomMac, tftpGet } from '../support/loopback-mac.ts';
import { dhcpSender, DISCOVER, firmware, IPXE, type Options } from '../support/pc-packets.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';
import { addInstallerAnd } from '../support/uploads.ts';

const UEFI = firmware(7);
const DISK = /^#!ipxe\necho .*\nexit 1\n$/;
let server: TestServer;
let dhcp: Awaited<ReturnType<typeof dhcpSender>>;
let installer: Image;
let rescue: Image;

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Daily.nbi'), { plist: { IsDefault: true } });
  await writeBundle(join(library, 'Restore.nbi'), { plist: { Index: 2, IsInstall: true } });
  server = await startServer({ library });
  dhcp = await dhcpSender(server.ports.dhcp);
  [installer, rescue] = await addInstallerAnd(server, 'Rescue');
});

const uuidOption = (last: number): Options => ({ 97: [0, 1, ...Array(14).fill(0), last] });
const uuidText = (last: number) => `00000001-0000-0000-0000-00000000000${last}`;
const machine = (params: { id: string }) => server.api('GET /machines/:id', { params });
const armed = (image: Image, mac = randomMac()) =>
  server.api('POST /machines', { body: { macs: [mac], bootOnce: image.id } });
const allow = (image: Image, macs: string[]) =>
  server.api('POST /entitlements', {
    body: { name: image.name, effect: 'allow', match: { macs }, imageIds: [image.id] },
  });
const boots = async (mac: string) => (await server.api('GET /boots', { query: { mac } })).items;

/** Starts a PC as far as the script that says what it boots. */
async function start(mac: string, options: Options = {}, smbios = {}) {
  const { file } = await dhcp.ask(mac, { ...DISCOVER, ...UEFI, ...IPXE, ...options });
  const url = chain((await get(file)).body, smbios);
  const script = (await get(url)).body;
  const urlAfter = (word: string) => new RegExp(`${word}(http\\S+)`).exec(script)?.[1] ?? '';
  const [kernel, initrd] = [urlAfter('--name kernel '), urlAfter('--name initrd ')];
  return {
    url,
    script,
    kernel,
    initrd,
    done: urlAfter('done='),
    load: async () => [(await get(kernel)).status, (await get(initrd)).status],
  };
}

async function cutOff(url: string, header = '') {
  const { port, pathname } = new URL(url);
  const socket = connect(Number(port), '127.0.0.1');
  socket.write(`GET ${pathname} HTTP/1.1\r\n${header}\r\n`);
  await once(socket, 'data');
  socket.resetAndDestroy();
}

describe('field cases', () => {
  test("UEFI's HTTP boot resets the connection after a whole file, which is no cut download", async () => {
    const mac = (await armed(installer)).macs[0]!;
    const { port, pathname } = new URL((await start(mac)).kernel);
    const headers = { 'user-agent': 'UefiHttpBoot/1.0' };
    const request = httpGet({
      host: '127.0.0.1',
      port,
      path: pathname,
      headers,
      agent: new Agent({ keepAlive: true }),
    });
    const [response] = await once(request, 'response');
    const { socket } = response;
    await once(response.resume(), 'end');
    socket.resetAndDestroy();
    await eventually(async () => {
      const { events } = await server.api('GET /boots/:id', { params: (await boots(mac))[0]! });
      expect(events.at(-1)?.transfer).toMatchObject({ part: 'kernel', outcome: 'complete' });
    });
  });

  test('a download that is cut does not spend a boot-once, and the retry gets the same image', async () => {
    const pc = await armed(installer);
    const mac = pc.macs[0]!;
    const first = await start(mac);
    await get(first.kernel);
    await cutOff(first.initrd);
    await cutOff(first.initrd, 'Connection: close\r\n');
    await (await fetch(first.initrd, { headers: { range: 'bytes=0-99' } })).arrayBuffer();
    await eventually(async () => {
      const { events } = await server.api('GET /boots/:id', { params: (await boots(mac))[0]! });
      expect(events.at(-1)).toMatchObject({ count: 3, transfer: { file: 'initrd' } });
    });
    expect((await get(first.url)).body).toContain('Installer');
    expect(await machine(pc)).toMatchObject({ bootOnce: installer.id, installedAt: null });

    const second = await start(mac);
    await second.load();
    await eventually(async () =>
      expect(await machine(pc)).toMatchObject({ bootOnce: null, installedAt: expect.any(String) }),
    );
    // Within the grace time, the boot that spent it may still ask again.
    expect((await get(second.url)).body).toContain('Installer');
  });

  test('four offers, a size probe and iPXE all get the same answer, spend nothing, and make one boot', async () => {
    const pc = await armed(installer);
    const mac = pc.macs[0]!;
    for (let repeat = 0; repeat < 4; repeat++)
      expect((await dhcp.ask(mac, { ...DISCOVER, ...UEFI })).file).toBe('snponly.efi');
    const { script, kernel, initrd } = await start(mac);
    for (const url of [kernel, initrd]) await fetch(url, { method: 'HEAD' });
    expect(script).toContain('Installer');
    await eventually(async () => expect(await boots(mac)).toMatchObject([{ state: 'active', imageId: installer.id }]));
    expect((await machine(pc)).bootOnce).toBe(installer.id);
  });

  test('a machine that was installed is sent to its disk at once, although a rule still allows the installer', async () => {
    const mac = randomMac();
    await allow(installer, [mac]);
    await (await start(mac)).load();
    const [boot] = await eventually(
      async () => (expect(await boots(mac)).toMatchObject([{ state: 'served' }]), boots(mac)),
    );
    const params = { id: boot!.machineId! };
    await eventually(async () => expect((await machine(params)).installedAt).not.toBeNull());

    server = await server.restart({ signal: 'SIGKILL' });
    expect((await dhcp.ask(mac, { ...DISCOVER, ...UEFI })).file).toBe('snponly.efi');
    expect((await start(mac)).script).toMatch(DISK);
    await eventually(async () =>
      expect((await boots(mac))[0]).toMatchObject({ state: 'served', imageId: null, cause: null }),
    );

    await allow(rescue, [mac]);
    expect((await start(mac)).script).toMatch(/^item \d+ Rescue\nitem disk .*\nchoose --default disk/m);
    await server.api('PATCH /machines/:id', { params, body: { bootOnce: installer.id } });
    expect((await start(mac)).script).toContain('starting Installer');

    expect((await server.api('GET /machines', { query: { only: 'installed', mac } })).items).toHaveLength(1);
    await server.api('PATCH /machines/:id', { params, body: { bootOnce: null, installedAt: null } });
    expect((await start(mac)).script).toMatch(/^item \d+ Installer$/m);
  });

  test("a second laptop on the same adapter is another machine, and does not get the first one's install", async () => {
    const pc = await armed(installer);
    const mac = pc.macs[0]!;
    await start(mac, uuidOption(1), { serial: 'A' });
    await eventually(async () =>
      expect(await machine(pc)).toMatchObject({ serial: 'A', uuid: expect.stringMatching(/01$/) }),
    );
    expect(await dhcp.briefly(mac, { ...DISCOVER, ...UEFI, ...uuidOption(2) })).toBeUndefined();
    await eventually(async () =>
      expect(await machine(pc)).toMatchObject({
        serial: 'A',
        bootOnce: installer.id,
        clashes: [{ kind: 'mac', value: mac }],
      }),
    );

    // Once it is marked as shared, a request that shows nothing but the MAC address is nobody's.
    await server.api('POST /shared-adapters', { body: { mac } });
    expect(await dhcp.briefly(mac, { ...DISCOVER, ...UEFI })).toBeUndefined();
    expect((await start(mac, uuidOption(1), { serial: 'A' })).script).toContain('Installer');
  });
});

describe('a boot-once', () => {
  test('is spent by a call home, which makes the boot `booted`; then the machine boots its disk', async () => {
    const pc = await armed(rescue);
    const mac = pc.macs[0]!;
    const { done } = await start(mac);
    expect((await get(done, '127.0.0.3')).status).toBe(403);
    expect((await fetch(done, { method: 'POST', body: 'instance_id=x' })).status).toBe(200);
    await eventually(async () => expect(await machine(pc)).toMatchObject({ bootOnce: null, installedAt: null }));
    expect(await boots(mac)).toMatchObject([{ state: 'booted' }]);
    expect((await start(mac)).script).toMatch(DISK);
  });

  test('that is armed again in mid-boot stays for the next boot', async () => {
    const pc = await armed(rescue);
    const running = await start(pc.macs[0]!);
    await server.api('PATCH /machines/:id', { params: pc, body: { bootOnce: rescue.id } });
    await running.load();
    await eventually(async () => expect(await boots(pc.macs[0]!)).toMatchObject([{ state: 'served' }]));
    expect((await machine(pc)).bootOnce).toBe(rescue.id);
    expect((await start(pc.macs[0]!)).script).toContain('starting Rescue');
  });

  test('stays spent while the control process and its database are frozen', async () => {
    const pc = await armed(installer);
    process.kill(server.pid, 'SIGSTOP');
    try {
      await (await start(pc.macs[0]!)).load();
      // No claim can reach the DHCP worker now, so another sender in between stands for the minutes that an install takes.
      await dhcp.ask(pc.macs[0]!, { ...DISCOVER, ...UEFI, 77: 'bootline-probe' });
      await eventually(async () => expect((await start(pc.macs[0]!)).script).toMatch(DISK));
    } finally {
      process.kill(server.pid, 'SIGCONT');
    }
    await eventually(async () => expect((await machine(pc)).bootOnce).toBeNull());
  });

  test("is not spent by the probe under the machine's MAC address", async () => {
    const pc = await armed(installer);
    const mac = pc.macs[0]!;
    const ports = ['--dhcp-port', `${server.ports.dhcp}`, '--tftp-port', `${server.ports.tftp}`];
    expect((await bootline(['probe', 'pxe', '--mac', mac, ...ports])).stdout).toContain('Installer');
    await eventually(async () => expect(await boots(mac)).toMatchObject([{ state: 'served', test: true }]));
    expect(await machine(pc)).toMatchObject({ bootOnce: installer.id, installedAt: null, model: null });
  });

  test('on a Mac beats its last choice, is spent on the first read of the root image, and is not remembered', async () => {
    const mac = await loopbackMac(server);
    const restore = await imageNamed(server, 'Restore');
    const { id } = await armed(restore, mac.mac);
    await mac.select(0x010003e9);
    expect(await mac.list()).toMatchObject({ defaultId: 0x81000002, selectedId: 0x81000002 });
    const { packet, rootPath } = await mac.select(0x81000002);
    for (const file of [packet.file, kernelBeside(packet.file)]) await tftpGet(server, file);
    await eventually(async () => expect((await mac.bootIn('active')).stage).toBe('kernel'));
    expect((await machine({ id })).bootOnce).toBe(restore.id);

    await get(rootPath!);
    await eventually(async () => expect(await machine({ id })).toMatchObject({ bootOnce: null, installedAt: null }));
    expect((await mac.discover()).selectedId).toBe(0x010003e9);
  });
});

describe('an installed PC', () => {
  async function install(mac: string, options: Options, smbios: object) {
    await (await start(mac, options, smbios)).load();
    await eventually(async () => {
      const [boot] = await boots(mac);
      expect((await machine({ id: boot!.machineId! })).installedAt).not.toBeNull();
    });
    // The API can read that row a moment before the workers hear of it. A change returns once they have all before it.
    await allow(rescue, [randomMac()]);
  }

  test('is not installed again through its other network port', async () => {
    const ports = [randomMac(), randomMac()];
    await allow(installer, ports);
    await install(ports[0]!, uuidOption(7), { serial: 'Two ports', uuid: uuidText(7) });
    expect((await start(ports[1]!, uuidOption(7), { serial: 'Two ports', uuid: uuidText(7) })).script).toMatch(DISK);
  });

  test('is not handed a lone installer program on its other port, before a loader has read its serial', async () => {
    const [first, second, stranger] = [randomMac(), randomMac(), randomMac()];
    const smbios = { serial: 'Two more ports', uuid: uuidText(6) };
    await allow(installer, [first]);
    await install(first, uuidOption(6), smbios);
    const file = await server.api('POST /files', { query: { name: 'setup.efi' }, upload: new Blob([efiProgram()]) });
    const body = { name: 'Setup', kind: 'file', file: file.id, installer: true } as const;
    await allow(await server.api('POST /images', { body }), [second, stranger]);
    const fileFor = async (mac: string, uuid: number) =>
      (await dhcp.ask(mac, { ...DISCOVER, ...UEFI, ...uuidOption(uuid) })).file;
    expect(await fileFor(stranger, 5)).toMatch(/setup\.efi$/);
    expect(await fileFor(second, 6)).toBe('snponly.efi');
    expect((await start(second, uuidOption(6), smbios)).script).toMatch(DISK);
  });

  test('is not forgotten without a warning that covers its other port, even while the brake hides the installer', async () => {
    const [first, second] = [randomMac(), randomMac()];
    const smbios = { serial: 'To be forgotten', uuid: uuidText(4) };
    await allow(installer, [first, second]);
    await install(first, uuidOption(4), smbios);
    await server.api('POST /machines', { body: { macs: [second], ...smbios } });
    const ids = [(await boots(first))[0]!.machineId!];
    const preview = () => server.api.preview('POST /machines/bulk-edit', { body: { ids, remove: true } });
    expect.soft(await preview()).toMatchObject({ installerDefaults: 2 });

    await server.api('PATCH /brake', { body: { paused: true } });
    const paused = await preview().finally(() => server.api('PATCH /brake', { body: { paused: false } }));
    expect(paused).toMatchObject({
      installerDefaults: 0,
      warnings: [expect.stringContaining('1 installed machine would be forgotten')],
    });
  });

  test('is not installed again when its request could also be from another', async () => {
    const mac = randomMac();
    await allow(installer, [mac]);
    for (const number of [8, 9]) await install(mac, uuidOption(number), { uuid: uuidText(number) });
    expect((await start(mac)).script).toMatch(DISK);
  });
});

test('a script that calls home is spent by that call, not by being sent', async () => {
  const script = '#!ipxe\nchain http://192.0.2.1/?done={{ done_url }}';
  const image = await server.api('POST /images', { body: { name: 'Script', kind: 'ipxe', script } });
  const pc = await armed(image);
  await start(pc.macs[0]!);
  await eventually(async () => expect(await boots(pc.macs[0]!)).toMatchObject([{ imageId: image.id }]));
  const { done } = await start(pc.macs[0]!);
  await get(done);
  await eventually(async () => expect((await machine(pc)).bootOnce).toBeNull());
});

test("an address's next holder does not inherit the last one's grant, and a stale request takes none", async () => {
  const mac = (await armed(rescue)).macs[0]!;
  const { kernel } = await start(mac);
  await eventually(async () => expect(await boots(mac)).toMatchObject([{ imageId: rescue.id }]));
  await dhcp.briefly(mac, { 53: [3], ...UEFI, 50: [127, 0, 0, 77] });
  expect((await get(kernel, '127.0.0.77')).status).toBe(403);

  await dhcp.briefly(randomMac(), { 53: [3], 50: [127, 0, 0, 1], 54: [127, 0, 0, 2] });
  await eventually(async () => expect((await get(kernel)).status).toBe(403));
});

describe('the emergency brake', () => {
  const brake = (body: object) => server.api('PATCH /brake', { body });

  test('withholds every installer, stops those that were just given out, and leaves other images alone', async () => {
    const [begun, waiting, other] = [await armed(installer), await armed(installer), await armed(rescue)];
    const running = await start(begun.macs[0]!);
    await brake({ paused: true });
    expect(await running.load()).toEqual([403, 403]);
    expect(await dhcp.briefly(waiting.macs[0]!, { ...DISCOVER, ...UEFI })).toBeUndefined();
    await eventually(async () =>
      expect(await boots(waiting.macs[0]!)).toMatchObject([{ cause: { code: 'installers-paused' } }]),
    );
    expect((await (await loopbackMac(server)).select(0x81000002)).type).toBe('failed');
    expect(await (await start(other.macs[0]!)).load()).toEqual([200, 200]);

    await brake({ paused: false });
    expect((await start(waiting.macs[0]!)).script).toContain('Installer');
  });

  test('trips on the machine after the limit, and does not trip again on the same ones when released', async () => {
    await brake({ paused: true });
    await brake({ paused: false, limit: 2 });
    const install = async () => start((await armed(installer)).macs[0]!);
    await install();
    await install();
    await eventually(async () =>
      expect(await server.api('GET /brake')).toMatchObject({ paused: false, recentInstalls: 2 }),
    );
    await install();
    await eventually(async () =>
      expect(await server.api('GET /brake')).toMatchObject({ paused: true, trippedAt: expect.any(String) }),
    );
    expect(await brake({ paused: false })).toMatchObject({
      paused: false,
      limit: 2,
      trippedAt: null,
      recentInstalls: 0,
    });
  });

  test('holds back a building that starts while the history is not being written', async () => {
    const pcs = await Promise.all([1, 2, 3, 4, 5, 6].map(() => armed(installer)));
    process.kill(server.pid, 'SIGSTOP');
    const scripts: string[] = [];
    try {
      for (const pc of pcs) scripts.push((await start(pc.macs[0]!)).script);
    } finally {
      process.kill(server.pid, 'SIGCONT');
    }
    expect(scripts.filter((script) => script.includes('starting Installer'))).toHaveLength(3);
  });
});
