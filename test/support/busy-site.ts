import type { NewEntitlement } from '@bootline/contract';
import { loopbackClient } from './dhcp-client.ts';
import { loopbackMac } from './loopback-mac.ts';
import { startReceiver } from './receiver.ts';
import { eventually } from './server.ts';
import type { startWithTwoImages } from './two-image-server.ts';

const MACHINES = 10_000;
const AT_ONCE = 1000;
const MODELS = ['iMac14,2', 'OptiPlex 7090', 'Macmini7,1', 'ThinkCentre M70q Gen 3', 'MacPro6,1'];

const hex = (byte: number) => byte.toString(16).padStart(2, '0');

/** Number 1 is lab-1, at 10.20.0.1, with 02:5e:ed:00:00:01. */
const numbered = (n: number) => ({
  name: `lab-${n}`,
  macs: [`02:5e:ed:00:${hex(n >> 8)}:${hex(n & 255)}`],
  address: `10.20.${n >> 8}.${n & 255}`,
  model: MODELS[n % MODELS.length],
  labels: [`room=${100 + (n % 40)}`, ...(n % 3 === 0 ? ['staff'] : [])],
});

/** Adds 10,000 machines, and something for every page of the console. Gives one id of each kind. */
export async function seedBusySite({ server, installer }: Awaited<ReturnType<typeof startWithTwoImages>>) {
  const { api } = server;
  const receiver = await startReceiver();
  await api('POST /webhooks', { body: { name: 'Help desk', url: receiver.url } });
  const user = await api('POST /users', {
    body: { username: 'viewer', role: 'viewer', password: 'a password for tests' },
  });
  await api('POST /tokens', { body: { name: 'Inventory script', role: 'operator' } });
  const script = await api('POST /images', { body: { name: 'Tools menu', kind: 'ipxe', script: '#!ipxe\nshell\n' } });
  const pool = { first: '10.50.0.8', last: '10.50.0.200' };
  const network = await api('POST /networks', { body: { name: 'Library', cidr: '10.50.0.0/24', mode: 'pool', pool } });

  for (let first = 1; first <= MACHINES; first += AT_ONCE) {
    const items = Array.from({ length: AT_ONCE }, (_, index) => numbered(first + index));
    await api('POST /machines/bulk-create', { body: { items } });
  }
  const rules: NewEntitlement[] = [
    { name: 'Edit suites', effect: 'allow', match: { models: ['MacPro6,1'] }, imageIds: [installer] },
    { name: 'No minis', effect: 'deny', match: { models: ['Macmini*'] } },
  ];
  for (const rule of rules) await api('POST /entitlements', { body: rule });

  await (await loopbackClient(server, { giaddr: '10.50.0.1' }, numbered(3).macs[0])).acquire();
  await (await loopbackMac(server, { mac: numbered(2).macs[0], model: 'Macmini7,1' })).briefly.list();
  const mac = numbered(5).macs[0]!;
  await server.probe('--model', 'iMac14,2', '--mac', mac);
  const boot = await eventually(async () => {
    const [found] = (await api('GET /boots', { query: { mac } })).items;
    if (found?.state !== 'served') throw new Error('The played boot is not recorded yet.');
    return found;
  });
  const rule = (await api('GET /audit', { query: { resource: 'entitlements' } })).items[0]!;
  const ids = { boot: boot.id, machine: boot.machineId!, bundle: installer, script: script.id, network: network.id };
  return { ...ids, user: user.id, entry: rule.id };
}
