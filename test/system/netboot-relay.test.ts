// A Mac on another subnet, behind a router that runs ISC's dhcrelay.
import { join } from 'node:path';
import { writeBundle, type WrittenBundle } from '@bootline/media/testing';
import { beforeAll, expect, it } from 'vitest';
import { expectFilesOf } from '../support/lab-fetch.ts';
import type { Host } from '../support/lab-host.ts';
import { discover, goClient } from '../support/lab-macs.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import { captureFirst } from '../support/lab-wire.ts';
import { type Lab, SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';

const ROUTER = '10.77.0.2';
const RELAY = '10.78.0.1';
const FAR_MAC = '10.78.0.9';

let lab: Lab;
let server: LabServer;
let bundle: WrittenBundle;
let far: Host;

beforeAll(async () => {
  const library = scratchFolder();
  bundle = await writeBundle(join(library, 'Everyday.nbi'), { plist: { Index: 1001 } });
  lab = await startLab();
  const router = await lab.addHost('router', `${ROUTER}/24`);
  far = await lab.addHostBehind(router, RELAY, 'far', FAR_MAC);
  await router.succeed(['busybox', 'sysctl', '-w', 'net.ipv4.ip_forward=1']);
  await lab.srv.ip(`route add 10.78.0.0/24 via ${ROUTER}`);
  // -a adds option 82, and -D drops a reply that comes back without it.
  const relay = ['dhcrelay', '-4', '-d', '--no-pid', '-a', '-D', '-id', 'v-far', '-iu', 'lan0', SERVER];
  await router.start(relay, /Sending on +Socket\/fallback/);
  server = await serveIn(lab, { library });
});

it("a relayed LIST and SELECT are answered at the Mac's own address, and the files cross the router", async () => {
  const request = await captureFirst(lab.srv, 'br0', `udp dst port 67 and dst host ${SERVER}`);
  const reply = await captureFirst(lab.srv, 'br0', `udp and src host ${SERVER}`);
  const offer = await goClient(far);
  expect(offer).toMatchObject({ server: SERVER, siaddr: SERVER, images: [{ index: 1001 }], selected: { index: 1001 } });
  expect(await request()).toContain(`Gateway-IP ${RELAY}`);
  expect(await reply()).toContain(`${SERVER}.67 > ${FAR_MAC}.68`);

  await expectFilesOf(bundle, far, offer);
  await server.expectBoots(offer.mac, { state: 'served', address: FAR_MAC });
});

it('a relayed DISCOVER is answered through the relay, with its option 82 echoed', async () => {
  const { mac } = await goClient(far);
  const reply = await captureFirst(lab.srv, 'br0', `udp and src host ${SERVER}`);
  const offer = await discover(far, mac);
  expect(offer).toMatchObject({ index: 1001, server: SERVER, siaddr: SERVER });
  expect(await reply()).toContain(`${SERVER}.67 > ${RELAY}.67`);
  expect(await reply()).toMatch(/Agent-Information \(82\).*\s+Circuit-ID SubOption 1, length 5: v-far/);
  await expectFilesOf(bundle, far, offer!);
});
