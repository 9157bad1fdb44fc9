// Data folders from Matchbox's own examples, as folders and as archives that real programs made.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { bootline } from '../support/command.ts';
import { succeed } from '../support/lab-host.ts';
import { LAB_SOURCES } from '../support/lab.ts';
import { scratchFolder } from '../support/scratch.ts';

const SAMPLES = join(LAB_SOURCES, '../samples/imports');
const ETCD_NODES = [
  { name: 'etcd Node 1', macs: ['52:54:00:a1:9c:ae'], address: null },
  { name: 'etcd Node 2', macs: ['52:54:00:b2:2f:86'], address: null },
  { name: 'etcd Node 3', macs: ['52:54:00:c3:61:77'], address: null },
];

async function inspect(path: string) {
  const { status, stdout, stderr } = await bootline(['inspect', path, '--json']);
  expect(status, stdout + stderr).toBe(0);
  return JSON.parse(stdout);
}

it('lists the three etcd nodes, each before the default group', async () => {
  expect(await inspect(join(SAMPLES, 'matchbox-etcd3'))).toMatchObject({
    format: 'matchbox',
    machines: ETCD_NODES,
    entitlements: [
      ...ETCD_NODES.toReversed().map(({ macs }) => ({ match: { macs }, defaultImage: 'etcd3' })),
      { name: 'Matchbox group gateway', defaultImage: 'etcd3-gateway' },
    ],
  });
});

it('lists no machine for the staged Flatcar install, whose groups name none', async () => {
  expect(await inspect(join(SAMPLES, 'matchbox-flatcar'))).toMatchObject({
    format: 'matchbox',
    machines: [],
    images: [
      { name: 'Fedora CoreOS install to disk' },
      { name: 'Flatcar Linux install to disk' },
      { name: 'Flatcar Linux' },
    ],
    entitlements: [
      { match: { query: ['os=installed'] }, defaultImage: 'Flatcar Linux' },
      { defaultImage: 'Flatcar Linux install to disk' },
    ],
  });
});

it.each([
  ['data.tar.gz', ['tar', '-czf']],
  ['data.zip', ['zip', '-qr']],
])('reads the same nodes from %s', async (name, pack) => {
  const archive = join(scratchFolder(), name);
  await succeed([...pack, archive, 'matchbox-etcd3'], { cwd: SAMPLES });
  expect(await inspect(archive)).toMatchObject({ format: 'matchbox', machines: ETCD_NODES });
});
