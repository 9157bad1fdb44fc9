// util-linux's logger, and BusyBox's udhcpc and syslogd, against the built server.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { NetworkPatch } from '@bootline/contract';
import { ipxeLoader, linuxKernel } from '@bootline/media/testing';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { BOOTLINE } from '../support/command.ts';
import { chain } from '../support/ipxe-steps.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import { type Lab, SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually } from '../support/server.ts';
import { uploadFile } from '../support/uploads.ts';

const POOL = { first: '10.77.0.100', last: '10.77.0.199' };
const AS_IPXE = [
  '-V',
  'PXEClient:Arch:00007',
  '-x',
  '0x5d:0007',
  '-x',
  '0x4d:69505845',
  '-x',
  '0xaf:130101180101240101270101',
];
const CMDLINE = '{% if syslog_host %}inst.syslog={{ syslog_host }}:{{ syslog_port }}{% endif %}';
/** A private /dev and /run, so that this computer's own log socket is left alone. */
const BUSYBOX_SYSLOGD = `mount -t tmpfs none /dev && mount -t tmpfs none /run && mknod /dev/null c 1 3 || exit 1
  busybox syslogd -n -R ${SERVER} & until [ -S /dev/log ]; do sleep 0.05; done
  busybox logger -t main-menu -p user.warn 'INFO: from BusyBox'; echo logged; trap 'kill $!' TERM; wait`;
const OTHER_LOGGER = `require('dgram').createSocket({ type: 'udp4', reuseAddr: true }).bind(514, () => console.log('up'))`;

let lab: Lab;
let server: LabServer;
let machines = 0;

const setNetwork = async (body: NetworkPatch) =>
  server.api('PATCH /networks/:id', { params: (await server.api('GET /networks')).items[0]!, body });
const logger = (...args: string[]) => lab.cli.succeed(['logger', '--server', SERVER, '--port', '514', ...args]);
const fetchText = (url: string) => lab.cli.succeed(['busybox', 'wget', '-qO-', url]);
const drops = async () => (await server.api('GET /status')).workers.flatMap((worker) => worker.drops);

/** Makes `cli` a new machine, which takes a lease and asks for option 7. */
async function newMachine(flags = AS_IPXE) {
  const mac = `02:00:00:05:14:${String(++machines).padStart(2, '0')}`;
  await lab.cli.ip('addr flush dev lan0', `link set lan0 address ${mac}`);
  const script = join(lab.folder, 'bound.sh');
  writeFileSync(script, '#!/bin/sh\n[ "$1" != bound ] || echo "$ip,$logsrv$opt7,$boot_file"\n', { mode: 0o755 });
  const printed = await lab.cli.succeed(['busybox', 'udhcpc', '-fqn', '-i', 'lan0', '-s', script, '-O', '7', ...flags]);
  const [address = '', option7, file = ''] = printed.trim().split(',');
  await lab.cli.ip(`addr add ${address}/24 dev lan0`);
  await lab.srv.ip('neigh flush dev br0');
  return { mac, option7, file };
}

async function scriptsAt(file: string, mac: string) {
  const start = await fetchText(file);
  return start + (await fetchText(chain(start, { mac })));
}

async function linesOf(mac: string) {
  const { items } = await server.api('GET /boots', { query: { mac } });
  const { events } = await server.api('GET /boots/:id', { params: items[0]! });
  return events.filter(({ protocol }) => protocol === 'syslog');
}

beforeAll(async () => {
  lab = await startLab();
  server = await serveIn(lab, { library: scratchFolder() });
  const fileId = await uploadFile(server, 'ipxe.efi', ipxeLoader('x64'));
  await server.api('PATCH /loaders/:id', { params: { id: 'ipxe-x64' }, body: { fileId } });
  const kernel = await uploadFile(server, 'vmlinuz', linuxKernel());
  await server.api('POST /images', {
    body: { kind: 'linux', name: 'Linux', access: 'open', kernel, cmdline: CMDLINE },
  });
  await setNetwork({ mode: 'pool', pool: POOL, conflictCheck: false });
});

it('a booting machine is told of the receiver, and real loggers reach its boot', async () => {
  const { mac, option7, file } = await newMachine();
  expect(option7).toMatch(/^(10\.77\.0\.1|0a4d0001)$/);
  const scripts = await scriptsAt(file, mac);
  expect(scripts).toContain(`isset \${syslog} || set syslog ${SERVER} ||`);
  expect(scripts).toContain(`inst.syslog=${SERVER}:514`);

  await logger('--udp', '--rfc3164', '-t', 'old', '-i', '<b>bold</b>');
  await logger('--udp', '--rfc5424', '-t', 'new', '-p', 'daemon.err', 'grüß');
  await logger('--tcp', '--rfc3164', '-t', 'anaconda', 'by lines');
  await logger('--tcp', '--octet-count', '-t', 'anaconda', 'by\nlength');
  const busybox = await lab.cli.start(['unshare', '--mount', 'sh', '-c', BUSYBOX_SYSLOGD], /logged/);
  await eventually(async () =>
    expect((await linesOf(mac)).map(({ level, message }) => `${level} ${message}`)).toEqual(
      expect.arrayContaining([
        'info old: <b>bold</b>',
        'error new: grüß',
        'info anaconda: by lines',
        'info anaconda: by length',
        'warning main-menu: INFO: from BusyBox',
      ]),
    ),
  );
  await busybox.stop();
});

it('of a long log, the start, the errors and the end are stored in order, and the rest is counted', async () => {
  const { mac, file } = await newMachine();
  await scriptsAt(file, mac);
  const log = join(lab.folder, 'install.log');
  const send = async (from: number, count: number) => {
    const numbers = Array.from({ length: count }, (_, index) => from + index);
    writeFileSync(log, numbers.map((line) => `<${line === 700 ? 11 : 14}>${line}\n`).join(''));
    await logger('--tcp', '--prio-prefix', '-t', 'a', '-f', log);
    await eventually(async () => expect((await linesOf(mac)).at(-1)?.message).toBe(`a: ${from + count - 1}`));
  };
  await send(0, 120);
  await send(120, 1380);
  const range = (from: number) => Array.from({ length: 50 }, (_, index) => `a: ${from + index}`);
  const shown = (await linesOf(mac)).map(({ message, count }) => (count > 1 ? count : message));
  expect(shown).toEqual([...range(0), 1399, 'a: 700', ...range(1450)]);
});

it('a client that is not booting keeps its own log server, and its lines cost a counter', async () => {
  expect((await newMachine([])).option7).toBe('');
  await logger('--udp', 'hello');
  await eventually(async () =>
    expect(await drops()).toContainEqual(expect.objectContaining({ reason: 'syslog-stranger', count: 1 })),
  );
});

it("the administrator's option 7 stands", async () => {
  await setNetwork({ customOptions: [{ code: 7, type: 'addresses', value: '10.77.0.7' }] });
  expect((await newMachine()).option7).toMatch(/^(10\.77\.0\.7|0a4d0007)$/);
  await setNetwork({ customOptions: [] });
});

it('in watch mode the port is closed', async () => {
  const listening = () => lab.srv.succeed(['ss', '-Hlntu', 'sport = :514']);
  expect(await listening()).toMatch(/udp[^]*tcp/);
  await setNetwork({ mode: 'watch' });
  expect(await listening()).toBe('');
});

it('with the port taken, the server starts, warns, and names no receiver', async () => {
  const other = await lab.srv.start([process.execPath, '-e', OTHER_LOGGER], /up/);
  onTestFinished(async () => void (await other.stop()));
  await setNetwork({ mode: 'pool' });
  server = await server.restart();
  const { mac, option7, file } = await newMachine();
  expect(option7).toBe('');
  expect(await scriptsAt(file, mac)).not.toContain('syslog');
  await eventually(() => expect(server.output()).toMatch(/syslog cannot listen on UDP 10\.77\.0\.1:514/));
});

it('`bootline boot` prints the lines', async () => {
  await server.stop();
  const kernel = join(lab.folder, 'vmlinuz');
  writeFileSync(kernel, linuxKernel());
  const flags = ['--interface', 'br0', '--mode', 'pool', '--pool', `${POOL.first}-${POOL.last}`];
  const boot = await lab.srv.start([...BOOTLINE, 'boot', kernel, ...flags], /Ready/);
  const { mac, file } = await newMachine();
  await scriptsAt(file, mac);
  await logger('--udp', '-t', 'init', 'hello');
  await eventually(() => expect(boot.output()).toContain(`${mac}  init: hello`));
});
