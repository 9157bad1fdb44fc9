import type { ImportedMachine } from '@bootline/importers';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { blankNetwork } from '../networks/network-draft.ts';
import { Findings } from './findings.ts';
import { blankMachine, type MachineState } from './machine-state.ts';
import { planMachines, type PlanOptions, type Surroundings } from './plan-machines.ts';

const mac = (number: number): string => `02:00:00:00:00:0${number}`;
const at = (number: number): string => `192.0.2.${number}`;
const stored = (number: number, fields: Partial<MachineState> = {}): MachineState => ({
  ...blankMachine(`id-${number}`),
  ...{ macs: [mac(number)], ...fields },
});
const entry = (number: number, fields: Partial<ImportedMachine> = {}): ImportedMachine => ({
  ...{ name: null, address: null, macs: [mac(number)], ...fields },
});

async function run(
  machines: MachineState[],
  entries: ImportedMachine[],
  options: Partial<PlanOptions> = {},
  more: Partial<Surroundings> = {},
) {
  const findings = new Findings();
  const surroundings = { machines, adapters: new Set<string>(), networks: [], links: [], leases: new Map(), ...more };
  const numbered = entries.map((each, index) => ({ ...each, line: index + 1 }));
  const plan = await planMachines(numbered, surroundings, { duplicates: 'refuse', ...options }, findings);
  const result = new Map(machines.filter((each) => !plan.removed.includes(each)).map((each) => [each.id, each]));
  for (const { after } of plan.edits) result.set(after.id, after);
  const messages = findings.lines.flatMap(({ status, line, message }) =>
    message ? `${status} ${line}: ${message}` : [],
  );
  return { ...plan, findings, messages, result: [...result.values()] };
}

describe('an import', () => {
  it('keeps what the file does not speak of', async () => {
    const had = {
      name: 'old',
      address: at(5),
      chain: 'ipxe' as const,
      labels: ['mine', 'room=1'],
      dhcp: { mtu: 9000 },
    };
    const { result } = await run(
      [stored(1, { ...had, macs: [mac(1), mac(2)] })],
      [entry(2, { name: 'new', labels: ['room=2'], dhcp: { domain: 'example.org' } })],
    );
    expect(result).toMatchObject([
      {
        ...had,
        id: 'id-1',
        name: 'new',
        macs: [mac(1), mac(2)],
        labels: ['mine', 'room=2'],
        dhcp: { mtu: 9000, domain: 'example.org' },
      },
    ]);
  });

  it('asks for no choice about a line that is only repeated', async () => {
    const { findings, messages, result } = await run([], [entry(1, { name: 'a' }), entry(1, { name: 'a' })]);
    expect([findings.conflicts, messages, result.length]).toEqual([0, ['duplicate 2: It repeats line 1.'], 1]);
  });

  it.each([
    ['first', { held: at(9), a: null, b: at(7), c: null }],
    ['last', { held: null, a: at(9), b2: null, c: at(7) }],
  ] as const)('lets the %s claim win', async (duplicates, expected) => {
    const { result } = await run(
      [stored(9, { name: 'held', address: at(9) })],
      [
        entry(1, { name: 'a', address: at(9) }),
        entry(2, { name: 'b', address: at(7) }),
        entry(2, { name: 'b2' }),
        entry(3, { name: 'c', address: at(7) }),
      ],
      { duplicates },
    );
    expect(Object.fromEntries(result.map(({ name, address }) => [name, address]))).toEqual(expected);
  });

  it('says how two lines for one machine differ', async () => {
    const { messages } = await run(
      [],
      [
        entry(1, { name: 'a', address: at(1), vendor: 'Acme' }),
        entry(1, { name: 'b', vendor: 'Acme', dhcp: { mtu: 9000 } }),
      ],
    );
    expect(messages).toEqual([
      `duplicate 2: ${mac(1)} is also on line 1, with other values (name: a there, b here; address: ${at(1)} there, none here; DHCP options).`,
    ]);
  });

  it('calls a known machine by its name, though the file gives none', async () => {
    const { findings } = await run([stored(1, { name: 'desk' })], [entry(1, { address: at(1) })]);
    expect(findings.lines).toMatchObject([{ status: 'change', name: 'desk' }]);
  });

  it('lets two machines swap addresses', async () => {
    const { result, messages } = await run(
      [stored(1, { address: at(1) }), stored(2, { address: at(2) })],
      [entry(1, { address: at(2) }), entry(2, { address: at(1) })],
    );
    expect([messages, result.map(({ address }) => address)]).toEqual([[], [at(2), at(1)]]);
  });

  it('takes two machines behind one adapter for two', async () => {
    const { result, messages } = await run([], [entry(1, { serial: 'A' }), entry(1, { serial: 'B' })]);
    expect([messages, result.length]).toEqual([[], 2]);
  });

  it('names each line that cannot be imported', async () => {
    const { messages, edits } = await run(
      [stored(4), stored(5), stored(6, { source: '/etc/ethers' })],
      [
        entry(1, { address: at(1) }),
        entry(2, { address: at(50) }),
        entry(3, { name: 'a\nb' }),
        entry(4, { macs: [mac(4), mac(5)] }),
        entry(6, { name: 'taken' }),
        entry(7, { macs: [] }),
      ],
      {},
      {
        networks: [{ ...blankNetwork('192.0.2.0/24'), id: 'net', router: at(1) }],
        leases: new Map([[at(50), { mac: mac(9), expiresAt: null }]]),
      },
    );
    expect(edits).toEqual([]);
    expect(messages.toSorted()).toEqual(
      [
        /^duplicate 4: .*several machines/,
        /^duplicate 5: .*watched source \/etc\/ethers/,
        /^error 1: .*router/,
        /^error 2: .*leased to/,
        /^error 3: name: .*control/,
        /^warning 6: .*no MAC/,
      ].map((pattern) => expect.stringMatching(pattern) as unknown),
    );
  });
});

describe('a watched source', () => {
  const source = { source: 'hosts', duplicates: 'first' } as const;

  it('takes back what it stops saying, and nothing else', async () => {
    const first = await run(
      [stored(1, { labels: ['mine'] })],
      [entry(1, { name: 'a', address: at(1), labels: ['its'] })],
      source,
    );
    const { result } = await run(first.result, [entry(1, { name: 'a' })], source);
    expect(result).toMatchObject([{ id: 'id-1', name: 'a', address: null, labels: ['mine'], source: 'hosts' }]);
  });

  it('forgets a machine that it drops, unless that one has been installed', async () => {
    const first = await run(
      [stored(1, { irreplaceable: true })],
      [entry(1, { name: 'a', address: at(1) }), entry(2)],
      source,
    );
    const { result } = await run(first.result, [entry(3, { address: at(1) })], source);
    expect(result).toMatchObject([
      { id: 'id-1', macs: [mac(1)], name: null, address: null, source: null },
      { macs: [mac(3)], address: at(1) },
    ]);
  });

  it('keeps a machine as it was while its entry is refused', async () => {
    const first = await run([], [entry(1, { name: 'a' })], source);
    expect((await run(first.result, [entry(1, { name: 'x'.repeat(201) })], source)).result).toEqual(first.result);
  });
});

it('never gives an address or a MAC address to two machines, and changes nothing the second time', async () => {
  const number = fc.integer({ min: 1, max: 6 });
  const anyEntry = fc.record({
    name: fc.constantFrom(null, 'a', 'b'),
    macs: fc.uniqueArray(number.map(mac), { minLength: 1, maxLength: 2 }),
    address: fc.option(number.map(at), { freq: 3 }),
    labels: fc.subarray(['x', 'k=1', 'k=2']),
  });
  const anyOptions = fc.constantFrom<PlanOptions>(
    { duplicates: 'first' },
    { duplicates: 'last' },
    { duplicates: 'first', source: 'one' },
    { duplicates: 'first', source: 'two' },
  );
  const steps = fc.array(fc.tuple(fc.array(anyEntry, { maxLength: 5 }), anyOptions), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(steps, async (imports) => {
      let machines: MachineState[] = [];
      for (const [entries, options] of imports) {
        machines = (await run(machines, entries, options)).result;
        for (const values of [machines.flatMap(({ address }) => address ?? []), machines.flatMap(({ macs }) => macs)])
          expect(new Set(values).size).toBe(values.length);
        expect(await run(machines, entries, options)).toMatchObject({ edits: [], removed: [] });
      }
    }),
    { seed: 9, numRuns: 300 },
  );
});
