// Where magic packets go, as other hosts and tcpdump see it.
import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, it } from 'vitest';
import type { Host } from '../support/lab-host.ts';
import { goClient } from '../support/lab-macs.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import { captureFirst, countSent } from '../support/lab-wire.ts';
import { type Lab, SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually } from '../support/server.ts';

const ROUTER = '10.77.0.2';
const MACS = ['02:00:00:00:0a:01', '02:00:00:00:0a:02'];

let lab: Lab;
let server: LabServer;
let router: Host;
let far: Host;
let office: Host;

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Everyday.nbi'));
  lab = await startLab();
  router = await lab.addHost('router', `${ROUTER}/24`);
  far = await lab.addHostBehind(router, '10.78.0.1', 'far', '10.78.0.9');
  office = await lab.addHostBehind(lab.srv, '10.80.0.1', 'office', '10.80.0.9');
  // A socket that is not tied to its device would follow the default route, to an interface that is not served.
  await lab.srv.ip('route replace default via 10.80.0.9', `route add 10.78.0.0/24 via ${ROUTER}`);
  const forwarding = ['ip_forward', 'conf.all.bc_forwarding', 'conf.lan0.bc_forwarding'];
  await router.succeed(['busybox', 'sysctl', '-w', ...forwarding.map((name) => `net.ipv4.${name}=1`)]);
  server = await serveIn(lab, { library });
});

const wake = (params: { id: string }) => server.api('POST /machines/:id/power', { params, body: { action: 'wake' } });

/** Gives the distinct payloads that the host has received on port 9 since this call. */
async function listenOn(host: Host) {
  const script = `require('dgram').createSocket('udp4')
    .on('message', (packet) => console.log(packet.toString('hex'))).bind(9, () => console.log('ready'))`;
  const { output, stop } = await host.start([process.execPath, '-e', script], /ready/);
  return { stop, heard: () => [...new Set(output().trim().split('\n').slice(1))] };
}

const magic = (mac: string) => expect.stringMatching(`^f{12}(${mac.replaceAll(':', '')}){16}$`);

/** Gives a check that no magic packet, nor an ARP request for the far network, has left by the interface that was not named. */
async function watchOffice() {
  const filter = 'udp port 9 or udp port 7 or (arp and arp[24:2] = 0x0a4e)';
  const first = await captureFirst(office, 'lan0', filter);
  // The capture ends at its first packet, so one that is sent last shows that none came before.
  return async () => {
    const script = `require('dgram').createSocket('udp4').send('end', 7, '10.80.0.9', () => process.exit())`;
    await lab.srv.succeed([process.execPath, '-e', script]);
    expect(await first()).toContain('> 10.80.0.9.7:');
  };
}

it("a magic packet for each of a machine's ports is broadcast on the served link, and on no other", async () => {
  const machine = await server.api('POST /machines', { body: { macs: MACS } });
  const listener = await listenOn(lab.cli);
  const frame = await captureFirst(lab.cli, 'lan0', 'udp port 9');
  const expectOfficeQuiet = await watchOffice();
  expect((await wake(machine)).message).toBe(`Sent Wake-on-LAN for ${MACS.join(', ')} on br0.`);
  await eventually(() => expect(listener.heard()).toEqual(MACS.map(magic)));
  expect(await frame()).toContain('> ff:ff:ff:ff:ff:ff');
  await expectOfficeQuiet();
  await listener.stop();
});

it('a machine behind a relay gets a directed broadcast, which never follows a route out of another interface', async () => {
  await server.api('POST /networks', { body: { name: 'Far', cidr: '10.78.0.0/24', mode: 'proxy' } });
  const relay = ['dhcrelay', '-4', '-d', '--no-pid', '-id', 'v-far', '-iu', 'lan0', SERVER];
  await router.start(relay, /Sending on +Socket\/fallback/);
  const { mac } = await goClient(far);
  const machine = await eventually(async () => {
    const [seen] = (await server.api('GET /machines', { query: { mac } })).items;
    expect(seen?.networkId).toEqual(expect.any(String));
    return seen!;
  });
  const listener = await listenOn(far);
  expect((await wake(machine)).message).toContain('to 10.78.0.255 by br0');
  await eventually(() => expect(listener.heard()).toEqual([magic(mac)]));

  await lab.srv.ip('route del 10.78.0.0/24');
  const expectOfficeQuiet = await watchOffice();
  await wake(machine);
  await expectOfficeQuiet();
});

it('nothing is sent in mode watch', async () => {
  server = await server.restart({ args: ['--mode', 'watch'] });
  const machine = await server.api('POST /machines', { body: { macs: ['02:00:00:00:0a:03'] } });
  const sent = await countSent(lab.srv);
  await expect(wake(machine)).rejects.toMatchObject({ status: 409, message: expect.stringContaining('--mode watch') });
  expect(await sent()).toEqual({ udp: 0, tcp: 0 });
});
