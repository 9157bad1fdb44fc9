import type { ApiError, NewMachine } from '@bootline/contract/client';
import { beforeAll, expect, test } from 'vitest';
import { randomMac } from '../support/loopback-mac.ts';
import { startWithTwoImages } from '../support/two-image-server.ts';

let lab: Awaited<ReturnType<typeof startWithTwoImages>>;
beforeAll(async () => void (lab = await startWithTwoImages()));

const create = (items: NewMachine[]) => lab.server.api('POST /machines/bulk-create', { body: { items } });
const refusal = (items: NewMachine[]) => create(items).then(expect.unreachable, (error: ApiError) => error.problem);

test('many machines are added in order, and the next answer obeys them', async () => {
  const items = Array.from({ length: 200 }, (_, index) => ({
    ...{ name: `pc-${index}`, macs: [randomMac()], model: 'iMac14,2' },
    ...{ address: `10.1.0.${index + 1}`, bootOnce: lab.installer },
  }));
  expect((await create(items)).items).toMatchObject(items);
  const explained = await lab.server.api('POST /explain', { body: { mac: items[199]!.macs[0]! } });
  expect(explained.defaultImageId).toBe(lab.installer);
});

test('every item at fault is named, and none is added', async () => {
  const [stored, twice] = [randomMac(), randomMac()];
  await create([{ name: 'old', macs: [stored], address: '10.2.0.1' }]);
  const problem = await refusal([
    { macs: [twice], address: '10.2.0.2' },
    { macs: [twice.toUpperCase()] },
    { macs: [stored] },
    { macs: [randomMac()], address: '10.2.0.1' },
    { macs: [randomMac()], address: '10.2.0.2' },
  ]);
  expect(problem.status).toBe(409);
  expect(problem.errors).toEqual([
    { field: 'items.1.macs', message: expect.stringContaining('belongs to items.0') },
    { field: 'items.2.macs', message: expect.stringContaining('"old"') },
    { field: 'items.3.address', message: expect.stringContaining('"old"') },
    { field: 'items.4.address', message: expect.stringContaining('reserved for items.0') },
  ]);
  expect((await lab.server.api('GET /machines', { query: { mac: twice } })).items).toEqual([]);
});

test.each([
  [{ macs: ['nonsense'] }, 'items.1.macs.0'],
  [{ bootOnce: 'gone' }, 'items.1.bootOnce'],
  [{ address: '224.0.0.1' }, 'items.1.address'],
])('%j is a 400 that names %s', async (fields, field) => {
  const problem = await refusal([{ macs: [randomMac()] }, { macs: [randomMac()], ...fields }]);
  expect(problem).toMatchObject({ status: 400, errors: [{ field }] });
});

test('machines that can be told apart may share an adapter', async () => {
  const macs = [randomMac()];
  const { items } = await create(['A', 'B'].map((serial) => ({ macs, serial })));
  expect(items[0]!.clashes).toMatchObject([{ machines: [{ id: items[1]!.id }] }]);
});
