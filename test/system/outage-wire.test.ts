import { expect, test } from 'vitest';
import { startDhcpClient } from '../support/lab-dhcp.ts';
import { drop } from '../support/lab-faults.ts';
import { startPostgresIn } from '../support/lab-postgres.ts';
import { serveIn, startLab } from '../support/lab-server.ts';
import { SERVER } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';
import { eventually } from '../support/server.ts';

test('udhcpc renews, and dhclient gets the same address, while every packet to PostgreSQL is lost', async () => {
  const lab = await startLab();
  const pc = await lab.addHost('pc');
  const url = await startPostgresIn(lab.srv);
  const args = ['--mode', 'pool', '--pool', '10.77.0.100-10.77.0.199'];
  const server = await serveIn(lab, { library: scratchFolder(), args, wrapper: ['env', `DATABASE_URL=${url}`] });
  const [params] = (await server.api('GET /networks')).items;
  await server.api('PATCH /networks/:id', { params: params!, body: { router: SERVER, leaseSeconds: 600 } });
  const udhcpc = startDhcpClient(pc, 'udhcpc');
  const { address } = await udhcpc.event('bound');
  const expiry = async () => Date.parse((await server.api('GET /leases/:id', { params: { id: address! } })).expiresAt!);
  const before = await expiry();

  await drop(lab.srv, 'input', `tcp dport ${new URL(url).port}`);
  await expect(expiry()).rejects.toThrow('The database is away. PostgreSQL does not answer.');
  udhcpc.renewNow();
  expect(await udhcpc.event('renew')).toMatchObject({ address });
  await udhcpc.stop();
  await pc.ip('addr flush dev lan0');
  const dhclient = startDhcpClient(pc, 'dhclient');
  expect(await dhclient.event('bound').finally(dhclient.stop)).toMatchObject({ address });

  await lab.srv.succeed(['nft', 'flush ruleset']);
  await eventually(async () => expect(await expiry()).toBeGreaterThan(before), 60_000);
});
