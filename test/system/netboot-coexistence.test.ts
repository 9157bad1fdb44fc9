// Starting on a host and a network that are not ours alone.
import { join } from 'node:path';
import { writeBundle, type WrittenBundle } from '@bootline/media/testing';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { CURL, expectFilesOf } from '../support/lab-fetch.ts';
import { BRIEFLY, discover, goClient, NO_REPLY } from '../support/lab-macs.ts';
import { type LabServer, type LabServerOptions, serveCommand, serveIn, startLab } from '../support/lab-server.ts';
import { countSent, listeningOn } from '../support/lab-wire.ts';
import { type Lab, SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';

const DNSMASQ = ['dnsmasq', '--conf-file=/dev/null', '--port=0', '--no-daemon', '--leasefile-ro', '--interface=br0'];
const LEASING = ['--no-ping', '--dhcp-range=10.77.0.100,10.77.0.100,1h'];

/** Root without its capabilities: unlike another user, it can read the checkout wherever that is. */
const withCapabilities = (kept: string) => ['setpriv', '--inh-caps=-all', `--bounding-set=-all${kept}`];

let lab: Lab;
let server: LabServer | undefined;
let library: string;
let dataDir: string;
let bundle: WrittenBundle;

beforeAll(async () => {
  [library, dataDir] = [scratchFolder(), scratchFolder()];
  bundle = await writeBundle(join(library, 'Everyday.nbi'));
  lab = await startLab();
});

afterEach(async () => {
  await server?.stop();
  await lab.srv.stopAll();
});

// One data folder, as making a database is the slow part of a start.
const failedStart = (options?: Partial<LabServerOptions>) =>
  lab.srv.run(serveCommand({ library, dataDir, ...options }));
const startDnsmasq = (flags: string[]) =>
  lab.srv.start([...DNSMASQ, `--tftp-root=${library}`, ...flags], /DHCP, IP range|TFTP root/);

it('--mode watch sends nothing at all, not even to a Mac that it remembers, and records what it sees', async () => {
  server = await serveIn(lab, { library, dataDir });
  const sentWhileServing = await countSent(lab.srv);
  const known = await goClient(lab.cli);
  await expectFilesOf(bundle, lab.cli, known);
  expect(Object.values(await sentWhileServing())).not.toContain(0);
  await server.stop();

  const sent = await countSent(lab.srv);
  server = await server.restart({ args: ['--mode', 'watch'] });
  const newcomer = await goClient(lab.cli, BRIEFLY);
  expect(newcomer.error).toMatch(NO_REPLY);
  expect(await discover(lab.cli, known.mac, { briefly: true })).toBeNull();
  for (const url of [`tftp://${SERVER}/${known.file}`, `tftp://${SERVER}/missing`, known.rootPath]) {
    expect((await lab.cli.run([...CURL, '--max-time', '1', url])).stderr).toMatch(/timed out|timeout|connect/i);
  }

  await server.expectBoots(newcomer.mac, { state: 'observed', model: 'iMac14,2' });
  await server.expectBoots(known.mac, { state: 'observed' }, { state: 'served' });
  await server.stop();
  expect(await sent()).toEqual({ udp: 0, tcp: 0 });
});

it('--mode off leaves port 67 to dnsmasq, which then hands out an address', async () => {
  server = await serveIn(lab, { library, args: ['--mode', 'off'] });
  expect((await listeningOn(lab.srv)).filter((socket) => socket.endsWith(':67'))).toEqual([]);
  await startDnsmasq(LEASING);
  const { stderr } = await lab.cli.run(['busybox', 'udhcpc', '-i', 'lan0', '-f', '-n', '-q', '-s', '/bin/true']);
  expect(stderr).toContain('lease of 10.77.0.100 obtained');
});

it.each([
  { port: 67, flag: '--dhcp-port', holder: 'dnsmasq', flags: LEASING },
  // It then sets SO_REUSEADDR, and a second server that set it too would share the port without a word.
  { port: 67, flag: '--dhcp-port', holder: 'dnsmasq on one interface', flags: [...LEASING, '--bind-interfaces'] },
  { port: 69, flag: '--tftp-port', holder: 'dnsmasq', flags: ['--enable-tftp'] },
])('port $port held by $holder ends the start with the fix, and leaves nothing open', async ({ port, flag, flags }) => {
  await startDnsmasq(flags);
  const before = await listeningOn(lab.srv);
  const { status, stderr } = await failedStart();
  expect(stderr).toMatch(new RegExp(`^error: .*:${port}: the port is in use.*sport = :${port}.*${flag}.*\n$`));
  expect(status).toBe(1);
  expect(await listeningOn(lab.srv)).toEqual(before);
});

it('a missing privilege ends the start with the fix, and that one capability is enough', async () => {
  const { status, stderr } = await failedStart({ wrapper: withCapabilities('') });
  expect(stderr).toMatch(/(^|\n)error: .*:67: ports below 1024 need a privilege.*setcap cap_net_bind_service.*\n$/);
  expect(status).toBe(1);

  server = await serveIn(lab, { library, dataDir, wrapper: withCapabilities(',+net_bind_service') });
  await expectFilesOf(bundle, lab.cli, await goClient(lab.cli));
});
