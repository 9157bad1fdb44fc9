// libfaketime moves the time of day for the server's processes alone, and leaves their monotonic clocks running.
import { existsSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MessageType } from '@bootline/dhcp';
import { writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, it } from 'vitest';
import { loopbackClient } from '../support/dhcp-client.ts';
import { expectLoggedOnce, faultsOf } from '../support/faults.ts';
import { imageNamed, kernelBeside, loopbackMac, tftpGet } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';

const YEAR_S = 365 * 86_400;
const SECOND_IMAGE = 0x01000002;
const offsetFile = join(scratchFolder(), 'offset');
let server: TestServer;
let networkId: string;

function setClock(years: number) {
  writeFileSync(`${offsetFile}.new`, `${years < 0 ? '' : '+'}${years * YEAR_S}\n`);
  renameSync(`${offsetFile}.new`, offsetFile);
}

/** The library looks at the file once a second in each process, so each is waited for. */
async function jump(years: number, logged: string) {
  setClock(years);
  await expectLoggedOnce(server, logged);
  await new Promise((resolve) => setTimeout(resolve, 2000));
}

beforeAll(async () => {
  const preload = readdirSync('/usr/lib')
    .map((name) => `/usr/lib/${name}/faketime/libfaketimeMT.so.1`)
    .find((path) => existsSync(path));
  if (!preload) throw new Error('libfaketime is missing. Install it with: apt-get install libfaketime');
  const library = scratchFolder();
  await writeBundle(join(library, 'A.nbi'));
  await writeBundle(join(library, 'B.nbi'), { plist: { Index: 2 } });
  setClock(-27);
  const env = {
    LD_PRELOAD: preload,
    FAKETIME_TIMESTAMP_FILE: offsetFile,
    FAKETIME_CACHE_DURATION: '1',
    FAKETIME_DONT_FAKE_MONOTONIC: '1',
    FAKETIME_FORCE_MONOTONIC_FIX: '0',
    NO_FAKE_STAT: '1',
  };
  server = await startServer({ library, env });
  const pool = { first: '10.50.0.8', last: '10.50.0.9' };
  networkId = (await server.api('POST /networks', { body: { cidr: '10.50.0.0/24', mode: 'pool', pool } })).id;
  const { id } = await imageNamed(server, 'B');
  await server.api('PATCH /images/:id', { params: { id }, body: { access: 'restricted' } });
  await server.api('POST /entitlements', { body: { name: 'All', effect: 'allow', match: {}, imageIds: [id] } });
});

const client = () => loopbackClient(server, { giaddr: '10.50.0.1' });

it('a clock that is set after the start takes no lease, grant or history away; one set back freezes nothing', async () => {
  expect(await faultsOf(server, 'clock')).toEqual([expect.stringContaining('has not been set')]);
  const [first, second, third] = [await client(), await client(), await client()];
  const held = [(await first.acquire()).yiaddr, (await second.acquire()).yiaddr];
  const mac = await loopbackMac(server);
  const { packet, rootPath } = await mac.select(SECOND_IMAGE);
  await tftpGet(server, packet.file);
  const { id } = await mac.bootIn('active');

  await jump(0, 'clock jumped forwards');
  expect(await faultsOf(server, 'clock')).toEqual([expect.stringContaining('jumped forwards')]);
  expect(await third.briefly(MessageType.Discover)).toBeUndefined();
  await eventually(async () => {
    const { items } = await server.api('GET /leases', { query: { networkId } });
    expect(items.filter(({ expiresAt }) => Date.parse(expiresAt!) > Date.now()).map(({ address }) => address)).toEqual(
      held,
    );
  });
  // A change of the settings starts a sweep of the history.
  await server.api('PATCH /settings', { body: { bootRetentionDays: 7 } });
  await tftpGet(server, kernelBeside(packet.file));
  expect((await fetch(rootPath!)).status).toBe(200);
  expect((await mac.bootIn('served')).id).toBe(id);
  expect(server.output()).not.toContain('Deleted');

  await mac.select(SECOND_IMAGE);
  second.tell(MessageType.Release, {}, { ciaddr: held[1] });
  await jump(-1, 'clock jumped back');
  expect((await third.acquire()).yiaddr).toBe(held[1]);
  expect((await first.renew(held[0]!)).type).toBe(MessageType.Ack);
  const chosen = (await mac.list()).images.find(({ name }) => name === 'A')!.id;
  await mac.select(chosen);
  expect((await mac.list()).selectedId).toBe(chosen);
  expect((await server.api('GET /status')).workers.map(({ restarts }) => restarts)).toEqual([0, 0, 0]);
});
