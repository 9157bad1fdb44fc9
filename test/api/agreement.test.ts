import { join } from 'node:path';
import type { Explanation, Machine, NewEntitlement } from '@bootline/contract';
import { ipxeLoader, linuxKernel, writeBundle } from '@bootline/media/testing';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { loopbackMac } from '../support/loopback-mac.ts';
import { dhcpSender, DISCOVER, firmware, IPXE } from '../support/pc-packets.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startServer, type TestServer } from '../support/server.ts';
import { uploadFile } from '../support/uploads.ts';

const SEED = 20_261;
const CHANGES = 24;
const LABELS = ['lab', 'wipe'];
const uuidOf = (index: number) => `0011223${index}-4455-6677-8899-aabbccddeeff`;
const macOf = (index: number) => `02:00:0${index % 2}:00:00:0${index}`;

let server: TestServer;
let dhcp: Awaited<ReturnType<typeof dhcpSender>>;
const machines: Machine[] = [];

beforeAll(async () => {
  const library = scratchFolder();
  const bundles = { Rescue: {}, Sierra: { EnabledSystemIdentifiers: ['iMac14,2'] }, Wipe: { IsInstall: true } };
  for (const [index, [name, plist]] of Object.entries(bundles).entries())
    await writeBundle(join(library, `${name}.nbi`), { plist: { Index: index + 1, ...plist } });
  server = await startServer({ library });
  dhcp = await dhcpSender(server.ports.dhcp);
  const { api } = server;
  await api('PATCH /loaders/:id', {
    params: { id: 'ipxe-x64' },
    body: { fileId: await uploadFile(server, 'ipxe', ipxeLoader('x64')) },
  });
  const kernel = await uploadFile(server, 'vmlinuz', linuxKernel());
  for (const name of ['Live', 'Memtest', 'Setup'])
    await api('POST /images', {
      body: {
        name,
        kind: 'linux',
        kernel,
        installer: name === 'Setup',
        access: name === 'Live' ? 'open' : 'restricted',
      },
    });

  const anyTraits = fc.record({ vendor: fc.constantFrom('Dell Inc.', 'HP'), labels: fc.subarray(LABELS) });
  for (const [index, { vendor, labels }] of fc.sample(anyTraits, { seed: SEED, numRuns: 6 }).entries()) {
    const model = ['iMac14,2', 'MacPro5,1', 'Box 9', 'Laptop', 'Box 9', 'Box 10'][index]!;
    const smbios = index >= 2 && { vendor, serial: `S${index}`, uuid: uuidOf(index) };
    machines.push(await api('POST /machines', { body: { macs: [macOf(index)], model, labels, ...smbios } }));
  }
});

interface Seen {
  offers: string[];
  default: string | undefined;
}
const NOTHING: Seen = { offers: [], default: undefined };

/** Silence is only waited for briefly, so each of these is told whether an answer is due. */
async function seenByMac({ macs, model }: Machine, due: boolean): Promise<Seen> {
  const mac = await loopbackMac(server, { mac: macs[0], model: model! });
  const reply = await (due ? mac : mac.briefly).list();
  if (!reply) return NOTHING;
  return {
    offers: reply.images.map(({ name }) => name).sort(),
    default: reply.images.find(({ id }) => id === reply.defaultId)?.name,
  };
}

async function seenByPc({ macs, model, vendor, serial, uuid }: Machine, due: boolean): Promise<Seen> {
  const offer = await dhcp[due ? 'ask' : 'briefly'](macs[0]!, { ...DISCOVER, ...firmware(7), ...IPXE });
  if (!offer) return NOTHING;
  const settings: Record<string, string | null> = {
    platform: 'efi',
    buildarch: 'x86_64',
    product: model,
    manufacturer: vendor,
    serial,
    uuid,
  };
  const url = /^chain .* (http\S+) /m
    .exec(await (await fetch(offer.file)).text())![1]!
    .replace(/\$\{(?:netX\/)?(\w+)(:hexraw)?[^}]*\}/g, (_all, name, hex) =>
      Buffer.from(settings[name] ?? '').toString(hex ? 'hex' : 'utf8'),
    );
  const script = await (await fetch(url)).text();

  const started = /^echo Bootline: starting (.*)/m.exec(script)?.[1];
  if (started) return { offers: [started], default: started };
  const items = new Map([...script.matchAll(/^item (\d+) (.*)/gm)].map(([, key, name]) => [key, name!]));
  return { offers: [...items.values()].sort(), default: items.get(/--default (\w+)/.exec(script)?.[1]) };
}

async function anyChange() {
  const images = (await server.api('GET /images')).items.sort((a, b) => a.name.localeCompare(b.name));
  const ids = images.map(({ id }) => id);
  const network = (await server.api('GET /networks')).items[0]!.id;
  const rarely = <Item>(...values: Item[]) =>
    fc.oneof({ arbitrary: fc.constant(undefined), weight: 6 }, fc.constantFrom(...values));
  const rule = fc
    .record({
      name: fc.constant('Rule'),
      effect: fc.constantFrom('allow', 'allow', 'allow', 'deny'),
      match: fc.record({
        models: rarely(['imac*', 'Laptop'], ['Box ?'], ['Box*', 'MacPro5,1']),
        macs: rarely(['02:00:01:*'], [macOf(0), macOf(2)]),
        labels: rarely(['lab'], ['wipe']),
        uuids: rarely([uuidOf(2), uuidOf(3)]),
        serials: rarely(['s4', 'S5'], ['S*']),
        vendors: rarely(['Apple*'], ['dell*']),
        networks: rarely([network]),
        firmware: rarely(['mac'], ['uefi-x64']),
        window: rarely({ from: '2020-01-01T00:00:00Z' }, { until: '2020-01-01T00:00:00Z' }),
      }),
      imageIds: fc.subarray(ids, { minLength: 1, maxLength: 4 }),
      defaultImageId: fc.constantFrom(...ids),
      position: fc.nat(3),
    })
    .map((body) => (body.effect === 'deny' ? { ...body, defaultImageId: null } : body) as NewEntitlement);
  const imagePatch = fc.constantFrom(
    { access: 'open' },
    { access: 'restricted' },
    { enabled: true },
    { enabled: false },
  );
  const call = (key: string, request: fc.Arbitrary<object>) => request.map((each) => [key, each] as [never, never]);
  return fc.oneof(
    { arbitrary: call('POST /entitlements', fc.record({ body: rule })), weight: 4 },
    call('PATCH /images/:id', fc.record({ params: fc.constantFrom(...images), body: imagePatch })),
    call(
      'PATCH /machines/:id',
      fc.record({ params: fc.constantFrom(...machines), body: fc.record({ labels: fc.subarray(LABELS) }) }),
    ),
    call('PATCH /brake', fc.record({ body: fc.record({ paused: fc.boolean() }) })),
  );
}

type Outcome = Pick<Explanation, 'offers' | 'defaultImageId'>;
const explainAll = () =>
  Promise.all(
    machines.map(async ({ macs }): Promise<Outcome> => {
      const { offers, defaultImageId } = await server.api('POST /explain', { body: { mac: macs[0]! } });
      return { offers, defaultImageId };
    }),
  );

test('after each random change, explain and the wire agree, and the preview was the difference', async () => {
  let changed = 0;
  async function check(key: never, request: never) {
    const step = JSON.stringify([key, request]);
    const before = await explainAll();
    const impact = await server.api.preview(key, request);
    await server.api(key, request);
    const after = await explainAll();

    const differences = machines
      .map(({ id }, index) => ({ id, before: before[index], after: after[index] }))
      .filter((machine) => JSON.stringify(machine.before) !== JSON.stringify(machine.after));
    const byId = (a: { id: string }, b: { id: string }) => a.id.localeCompare(b.id);
    expect(impact.machines.sort(byId), step).toMatchObject(differences.sort(byId));
    expect([impact.known, impact.changed], step).toEqual([machines.length, differences.length]);
    changed += differences.length;

    for (const [index, { offers, defaultImageId }] of after.entries()) {
      const machine = machines[index]!;
      expect(
        await (machine.uuid ? seenByPc : seenByMac)(machine, offers.length > 0),
        `${machine.model} ${step}`,
      ).toEqual({
        offers: offers.map(({ name }) => name).sort(),
        default: offers.find(({ imageId }) => imageId === defaultImageId)?.name,
      });
    }
  }

  for (const [key, request] of fc.sample(await anyChange(), { seed: SEED, numRuns: CHANGES })) {
    await check(key, request);
    // Denies would otherwise pile up until nobody is offered anything.
    const { items } = await server.api('GET /entitlements');
    if (items.length > 4) await check('DELETE /entitlements/:id' as never, { params: items.at(-1) } as never);
  }
  expect(changed).toBeGreaterThan(CHANGES / 2);
}, 180_000);
