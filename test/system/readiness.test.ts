import { MessageType } from '@bootline/dhcp';
import { beforeAll, expect, it } from 'vitest';
import { BOOTLINE } from '../support/command.ts';
import { dhcpRequest } from '../support/dhcp-client.ts';
import { exchange } from '../support/lab-dhcp.ts';
import { serveIn, startLab } from '../support/lab-server.ts';
import type { Lab } from '../support/lab.ts';
import { randomMac } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually } from '../support/server.ts';

const DNSMASQ = ['dnsmasq', '--conf-file=/dev/null', '--port=0', '--no-daemon', '--leasefile-ro', '--no-ping'];

let lab: Lab;
beforeAll(async () => {
  lab = await startLab();
});

const doctor = (wrapper: string[], data = scratchFolder()) =>
  lab.srv.run([...wrapper, ...BOOTLINE, 'doctor', '--interface', 'br0', '--data', data]);

it('doctor names the holder of a port, a missing privilege and a small disk', async () => {
  const dnsmasq = await lab.srv.start([...DNSMASQ, '--dhcp-range=10.77.0.100,10.77.0.100'], /IP range/);
  const data = scratchFolder();
  const onSmallDisk = ['unshare', '-m', 'sh', '-c', 'mount -t tmpfs -o size=1m tmpfs "$0" && exec "$@"', data];
  const taken = await doctor(onSmallDisk, data);
  await dnsmasq.stop();
  expect(taken.stdout).toMatch(/ERROR +ports .*:67: the port is in use by dnsmasq \(process \d+\)/);
  expect(taken.stdout).toMatch(/ERROR +disk-space/);
  expect(taken.status).toBe(1);
  expect((await doctor(['setpriv', '--inh-caps=-all', '--bounding-set=-all'])).stdout).toMatch(
    /ERROR +privileges .*\n.*setcap/,
  );
});

it("hears dnsmasq as a proxy and as a DHCP server, leaves port 68 to the host's client, and sees an address go", async () => {
  const server = await serveIn(lab, { library: scratchFolder(), args: ['--mode', 'watch'] });
  const [proxy, leaser] = [await lab.addHost('proxy', '10.77.0.2/24'), await lab.addHost('leaser', '10.77.0.3/24')];
  await proxy.start([...DNSMASQ, '--dhcp-range=10.77.0.0,proxy', '--pxe-service=x86PC,Other,other'], /proxy on/);
  await leaser.start([...DNSMASQ, '--dhcp-range=10.77.0.100,10.77.0.110', '--dhcp-boot=other.0'], /IP range/);
  await lab.cli.ip('route replace default dev lan0');
  const pxe = { 60: Buffer.from('PXEClient:Arch:00000:UNDI:002001'), 93: Buffer.of(0, 0) };
  const discover = dhcpRequest(randomMac(), MessageType.Discover, pxe);
  discover[10] = 0x80; // Firmware asks for a broadcast answer.
  await exchange(lab.cli, discover, { replies: 2 });
  const findings = async () =>
    (await server.api('GET /readiness')).checks.map(({ level, message }) => `${level} ${message}`).join('\n');
  await eventually(async () => {
    const text = await findings();
    expect(text).toMatch(/^warning Another proxyDHCP server .*10\.77\.0\.2/m);
    expect(text).toMatch(/^warning The DHCP server names a boot file .*10\.77\.0\.3/m);
    expect(text).toMatch(/^ok Addresses come from 10\.77\.0\.3\./m);
  });

  const own = await lab.srv.run(['busybox', 'udhcpc', '-i', 'br0', '-f', '-n', '-q', '-s', '/bin/true']);
  expect(own.stderr).toMatch(/lease of .* obtained/);
  await lab.srv.ip('addr del 10.77.0.1/24 dev br0');
  expect(await findings()).toMatch(/^error br0 /m);
});
