// Nothing here measures time: see test/bench/live.js for that.
import { expect, it } from 'vitest';
import { expectText, openConsole, openSection } from '../support/browser.ts';
import { startLab } from '../support/lab-server.ts';
import { serveStorms } from '../support/lab-storm.ts';
import { SERVER } from '../support/lab.ts';
import { eventually } from '../support/server.ts';

const MACHINES = 200;
/** What tells one machine from another. */
const NAMES = /mark-[\da-f]{4}|\b10\.\d+\.\d+\.\d+|(?:[\da-f]{2}:){5}[\da-f]{2}/g;

it('200 machines that start at once give 200 boots, each with its own events, while the console answers', async () => {
  const { server, storm } = await serveStorms(await startLab());
  const { page, faults } = await openConsole(server);

  const storming = storm({ machines: MACHINES });
  const progress = { over: false };
  const end = () => (progress.over = true);
  storming.then(end, end);
  do {
    await openSection(page, 'Images');
    await openSection(page, 'Overview');
  } while (!progress.over);
  const played = await storming;
  expect(new Set(played.map(({ address }) => address)).size).toBe(MACHINES);
  await expectText(page.getByRole('main'), /02:57:00:00/);

  const stories = { mac: new Set<string>(), pc: new Set<string>() };
  const list = async () => (await server.api('GET /boots', { query: { limit: 1000 } })).items;
  await eventually(async () =>
    expect((await list()).filter(({ stage }) => /root|initrd/.test(stage))).toHaveLength(MACHINES),
  );
  const boots = await list();
  for (const { kind, mac, address, mark } of played) {
    const params = boots.find((boot) => boot.mac === mac)!;
    const { events, ...boot } = await eventually(async () => {
      const found = await server.api('GET /boots/:id', { params });
      const marked = found.events.filter(({ message }) => message.includes(mark)).map(({ protocol }) => protocol);
      expect(marked).toEqual(expect.arrayContaining(['tftp', 'syslog']));
      expect(found.events.filter(({ transfer }) => transfer?.outcome === 'running')).toEqual([]);
      return found;
    });
    const facts = kind === 'pc' ? { serial: mark, imageName: 'Linux' } : { model: 'iMac14,2', imageName: 'Rescue' };
    expect(boot).toMatchObject({ ...facts, address, cause: null, test: false });
    expect(boot.state).toMatch(/served|booted/);
    const names = JSON.stringify(events).match(NAMES)!;
    expect(names.filter((name) => ![mac, address, mark, SERVER].includes(name))).toEqual([]);
    const steps = events.map(({ type, transfer }) => `${type} ${transfer?.file.replace(mark, '')} ${transfer?.bytes}`);
    stories[kind].add(steps.sort().join('\n'));
  }
  // An event or a byte on the wrong boot would make two of them differ from the rest.
  expect([...stories.pc]).toHaveLength(1);
  expect([...stories.mac]).toHaveLength(1);
  expect(await list()).toHaveLength(MACHINES);
  const pcs = played.filter(({ kind }) => kind === 'pc').map(({ mac, mark }) => `${mac} Acme ${mark}`);
  await eventually(async () => {
    const { items } = await server.api('GET /machines', { query: { limit: 1000 } });
    const known = items.flatMap(({ macs, vendor, serial }) => (serial ? `${macs.join()} ${vendor} ${serial}` : []));
    expect(known.sort()).toEqual(pcs);
  });
  expect(faults).toEqual([]);
}, 180_000);
