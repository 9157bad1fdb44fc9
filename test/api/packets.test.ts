import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import { beforeAll, expect, it } from 'vitest';
import { kernelBeside, loopbackMac, tftpGet } from '../support/loopback-mac.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';
import { steppedRead } from '../support/stepped-tftp.ts';

let server: TestServer;

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'Lab.nbi'), { plist: { SupportsDiskless: true, IsInstall: false } });
  server = await startServer({ library, args: ['--shadow-url', 'afp://netboot:hunter2@10.0.0.5/Shadow'] });
});

const packetsOf = (id: string) => server.api('GET /boots/:id/packets', { params: { id } });

it("lists a boot's control packets in order, without its data or its secrets", async () => {
  const mac = await loopbackMac(server);
  await mac.list();
  const { packet, shadow } = await mac.select();
  const { file } = packet;
  expect(shadow?.mountUrl).toContain('hunter2');
  await tftpGet(server, file);
  await expect(tftpGet(server, `${file}.sig`)).rejects.toThrow();
  (await steppedRead(server.ports.tftp, kernelBeside(file))).cancel();

  const { id } = await mac.bootIn('active');
  const { items, leftOut } = await eventually(async () => {
    const packets = await packetsOf(id);
    expect(packets.items.map(({ direction, summary }) => `${direction} ${summary.split(':')[0]}`)).toEqual([
      ...['in INFORM LIST', 'out ACK LIST', 'in INFORM SELECT', 'out ACK SELECT'],
      ...['in RRQ', 'out OACK', 'in ACK', 'in ACK', 'in RRQ', 'out ERROR 1', 'in RRQ', 'out OACK', 'in ERROR 8'],
    ]);
    return packets;
  });
  expect(leftOut).toBe(0);
  expect(items[3]).toMatchObject({ protocol: 'bsdp', source: { address: '127.0.0.1', port: server.ports.dhcp } });

  const params = { id };
  const pcap = await (await server.api.download('GET /boots/:id/pcap', { params })).text();
  const signature = file.split('/')[1]!.slice(-12);
  for (const shown of [JSON.stringify(items), pcap]) expect(shown).toContain('afp://***************@10.0.0.5/Shadow');
  for (const shown of [JSON.stringify(items), pcap, JSON.stringify(await server.api('GET /boots/:id', { params }))])
    expect(shown).not.toMatch(new RegExp(`hunter2|${signature}`));
});

it('answers 404 for a boot that is not there', async () => {
  await expect(packetsOf('none')).rejects.toMatchObject({ status: 404 });
  await expect(server.api.download('GET /boots/:id/pcap', { params: { id: 'none' } })).rejects.toMatchObject({
    status: 404,
  });
});

it('counts repeats and what is past the limit, once, though a restart replays the spool', async () => {
  const mac = await loopbackMac(server);
  for (let round = 0; round < 100; round++) await mac.list({ xid: Math.max(round, 9) });
  const { id } = await eventually(async () => (await mac.boots())[0] ?? Promise.reject(new Error('No boot.')));
  const counted = async () => {
    const { items, leftOut } = await packetsOf(id);
    expect([items.length, items[0]?.count, items[2]?.count, leftOut]).toEqual([128, 10, 1, 54]);
  };
  await eventually(counted);
  server = await server.restart();
  await counted();
});
