// Which links the server hears, and which of its addresses it gives to whom.
import { join } from 'node:path';
import { writeBundle, type WrittenBundle } from '@bootline/media/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { CURL, expectFilesOf } from '../support/lab-fetch.ts';
import type { Host } from '../support/lab-host.ts';
import { BRIEFLY, discover, goClient, NO_REPLY } from '../support/lab-macs.ts';
import { type LabServer, serveIn, startLab } from '../support/lab-server.ts';
import { captureFirst, countSent, listeningOn } from '../support/lab-wire.ts';
import { type Lab, SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';

/** The server's addresses besides SERVER. The first two are on br0 as well. */
const SAME_SUBNET = '10.77.0.2';
const SECOND_SUBNET = '10.77.1.1';
const ANNEX = '10.78.0.1';
const OFFICE = '10.80.0.1';

let lab: Lab;
let server: LabServer;
let library: string;
let bundle: WrittenBundle;
let hosts: Record<'cli' | 'second' | 'annex' | 'office', Host>;

beforeAll(async () => {
  library = scratchFolder();
  bundle = await writeBundle(join(library, 'Everyday.nbi'));
  lab = await startLab();
  await lab.srv.ip(`addr add ${SAME_SUBNET}/24 brd + dev br0`, `addr add ${SECOND_SUBNET}/24 brd + dev br0`);
  hosts = {
    cli: lab.cli,
    second: await lab.addHost('second', '10.77.1.9/24'),
    annex: await lab.addHostBehind(lab.srv, ANNEX, 'annex', '10.78.0.9'),
    office: await lab.addHostBehind(lab.srv, OFFICE, 'office', '10.80.0.9'),
  };
});

const naming = (address: string) => ({
  server: address,
  siaddr: address,
  rootPath: expect.stringContaining(`http://${address}/`),
});

async function expectNothingServed(host: Host, addresses: string[]) {
  const sent = await countSent(lab.srv);
  expect((await goClient(host, BRIEFLY)).error).toMatch(NO_REPLY);
  for (const address of addresses) {
    expect((await goClient(host, { server: address, ...BRIEFLY })).error).toMatch(NO_REPLY);
    for (const scheme of ['tftp', 'http']) {
      const { stderr } = await host.run([
        ...CURL,
        '--max-time',
        '1',
        `${scheme}://${address}/Everyday.nbi/i386/booter`,
      ]);
      expect(stderr).toMatch(/timed out|timeout|connect/i);
    }
  }
  expect(await sent()).toEqual({ udp: 0, tcp: 0 });
}

describe('with two of three interfaces named', () => {
  beforeAll(async () => void (server = await serveIn(lab, { library, interfaces: ['br0', 'v-annex'] })));
  afterAll(async () => void (await server.stop()));

  it.each([
    { host: 'cli', address: SERVER, place: 'the first interface' },
    { host: 'annex', address: ANNEX, place: 'the second interface' },
    { host: 'second', address: SECOND_SUBNET, place: "an interface's second subnet" },
  ] as const)('a Mac on $place is answered from our address there, and boots from it', async ({ host, address }) => {
    const reply = await captureFirst(hosts[host], 'lan0', 'udp src port 67');
    const offer = await goClient(hosts[host]);
    expect(offer).toMatchObject(naming(address));
    expect(await reply()).toContain(`${address}.67 > `);
    await expectFilesOf(bundle, hosts[host], offer);

    const { items: networks } = await server.api('GET /networks');
    const network = networks.find(({ cidr }) => cidr === address.replace(/1$/, '0/24'));
    await server.expectBoots(offer.mac, { state: 'served', networkId: network!.id });
  });

  it('a broadcast OFFER leaves only by the interface that asked', async () => {
    const { mac } = await goClient(hosts.annex);
    const onBridge = await captureFirst(hosts.cli, 'lan0', 'udp src port 67');
    const inAnnex = await captureFirst(hosts.annex, 'lan0', 'udp src port 67');
    expect(await discover(hosts.annex, mac)).toMatchObject(naming(ANNEX));
    expect(await inAnnex()).toContain(`${ANNEX}.67 > 255.255.255.255.68`);

    // Had the first OFFER strayed onto the bridge, it would have been captured in place of this one.
    expect(await discover(hosts.cli, mac)).toMatchObject(naming(SERVER));
    expect(await onBridge()).toContain(`Server-ID (54), length 4: ${SERVER}`);
  });

  it('of two addresses in one subnet the first is advertised, and both serve files', async () => {
    const offer = await goClient(hosts.cli, { server: SAME_SUBNET });
    expect(offer).toMatchObject(naming(SERVER));
    const rootPath = offer.rootPath.replace(SERVER, SAME_SUBNET);
    await expectFilesOf(bundle, hosts.cli, { file: offer.file, siaddr: SAME_SUBNET, rootPath });
  });

  it("the interface that was not named gets nothing, even when it asks for a named one's address", () =>
    expectNothingServed(hosts.office, [OFFICE, SERVER]));
});

describe('with no interface named', () => {
  beforeAll(async () => void (server = await serveIn(lab, { library, interfaces: [] })));
  afterAll(async () => void (await server.stop()));

  it('nothing listens beyond loopback, even as root', async () => {
    expect(await listeningOn(lab.srv)).toEqual([
      'tcp 127.0.0.1:5514',
      'tcp 127.0.0.1:8080',
      'tcp 127.0.0.1:8081',
      'udp 127.0.0.1:5514',
      'udp 127.0.0.1:6767',
      'udp 127.0.0.1:6969',
    ]);
    await expectNothingServed(hosts.cli, [SERVER]);
  });
});
