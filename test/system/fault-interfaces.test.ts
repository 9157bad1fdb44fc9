import { join } from 'node:path';
import { MessageType } from '@bootline/dhcp';
import { writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, it } from 'vitest';
import { dhcpRequest } from '../support/dhcp-client.ts';
import { newDataFolder } from '../support/data-folder.ts';
import { expectLoggedOnce, faultsOf } from '../support/faults.ts';
import { exchange } from '../support/lab-dhcp.ts';
import type { Host } from '../support/lab-host.ts';
import { type LabServer, serveCommand, serveIn, startLab } from '../support/lab-server.ts';
import type { Lab } from '../support/lab.ts';
import { randomMac } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually } from '../support/server.ts';

let lab: Lab;
let far: Host;
let server: LabServer;
let dataDir: string;
const library = scratchFolder();

/** A cable from `wire0` on the server to `far0` on the other host. */
async function plugIn() {
  await lab.srv.ip(`link add wire0 type veth peer name far0 netns ${far.namespace}`, 'link set wire0 up');
  await far.ip('link set far0 up', 'addr add 10.90.0.9/24 dev far0', 'addr add 10.91.0.9/24 dev far0');
  await far.ip('route replace default dev far0');
}

beforeAll(async () => {
  await writeBundle(join(library, 'A.nbi'));
  lab = await startLab();
  far = await lab.addHost('far');
  await plugIn();
  dataDir = await newDataFolder();
  const args = ['--mode', 'pool', '--pool', '10.90.0.100-10.90.0.110'];
  server = await serveIn(lab, { library, dataDir, interfaces: ['wire0'], args });
});

async function expectFilesAt(address: string) {
  await eventually(async () => {
    for (const scheme of ['tftp', 'http'])
      await far.succeed(['curl', '-fsS', '-m', '2', '-o', '/dev/null', `${scheme}://${address}/A.nbi/i386/booter`]);
  });
}

async function expectServedAt(address: string) {
  await expectFilesAt(address);
  await eventually(async () => {
    const sockets = await lab.srv.succeed(['ss', '-Hnul']);
    for (const port of [67, 68]) expect(sockets).toContain(`%wire0:${port} `);
    expect((await server.api('GET /networks')).items.map(({ cidr }) => cidr)).toContain('10.90.0.0/24');
  });
  const [offer] = await exchange(far, dhcpRequest(randomMac(), MessageType.Discover, {}, { flags: 0x8000 }));
  expect([offer?.option(54)?.join('.'), offer?.yiaddr]).toEqual([address, expect.stringMatching(/^10\.90\.0\.1\d\d$/)]);
  expect(await faultsOf(server, 'interfaces')).toEqual([]);
}

it('waits for an interface that has no address yet, and then hands out the pool', async () => {
  expect(server.output()).toContain('wire0 (NOT READY');
  expect(await faultsOf(server, 'interfaces')).toEqual([expect.stringContaining('without an IPv4 address')]);
  await lab.srv.ip('addr add 10.90.0.1/24 brd + dev wire0');
  await expectServedAt('10.90.0.1');
});

it("keeps a Mac's connection while the cable is out", async () => {
  const { child, stop } = far.spawn(['busybox', 'nc', '10.90.0.1', '80']);
  let answers = '';
  child.stdout!.on('data', (chunk) => (answers += chunk));
  const ask = (count: number) => {
    child.stdin!.write('HEAD /A.nbi/i386/booter HTTP/1.1\r\n\r\n');
    return eventually(() => expect(answers.match(/ 200 OK/g)).toHaveLength(count));
  };
  await ask(1);
  await lab.srv.ip('link set wire0 down');
  await eventually(async () => expect(await lab.srv.succeed(['ss', '-Hnul'])).not.toContain(':67 '));
  expect(await faultsOf(server, 'interfaces')).toHaveLength(1);
  await lab.srv.ip('link set wire0 up');
  await expectServedAt('10.90.0.1');
  await ask(2);
  await stop();
});

it('follows an interface that is made anew, and one that changes its address', async () => {
  await lab.srv.ip('link del wire0');
  await plugIn();
  await lab.srv.ip('addr add 10.90.0.1/24 brd + dev wire0');
  await expectServedAt('10.90.0.1');
  await lab.srv.ip('addr del 10.90.0.1/24 dev wire0', 'addr add 10.90.0.2/24 brd + dev wire0');
  await expectServedAt('10.90.0.2');
  expect((await server.api('GET /status')).workers.map(({ restarts }) => restarts)).toEqual([0, 0, 0]);
});

it('waits for an absent interface that it has served before, and refuses a misspelt one', async () => {
  await server.stop();
  await lab.srv.ip('link del wire0');
  const misspelt = await lab.srv.run(serveCommand({ library, dataDir, interfaces: ['wrie0'] }));
  expect(misspelt).toMatchObject({ status: 2, stderr: expect.stringContaining('"wrie0" is not an interface') });
  server = await server.restart({ args: ['--mode', 'reserved'] });
  await expectLoggedOnce(server, 'wire0 does not exist');
  await plugIn();
  await lab.srv.ip('addr add 10.90.0.2/24 brd + dev wire0');
  await expectServedAt('10.90.0.2');
});

it('serves a subnet that it gains, without handing out addresses there', async () => {
  await lab.srv.ip('addr add 10.91.0.1/24 brd + dev wire0');
  await expectLoggedOnce(server, 'new subnet, 10.91.0.0/24');
  expect((await server.api('GET /status')).interfaces).toMatchObject([{ mode: 'pool' }, { mode: 'proxy' }]);
  await expectFilesAt('10.91.0.1');
});
