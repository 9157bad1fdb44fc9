import { DEFAULT_NETWORK_SETTINGS, type IndexedSnapshot } from '@bootline/policy';
import { type Client, eventsOfType } from '@bootline/timeline';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { mintBootId } from '../boot-id.ts';
import { Claims } from '../claims.ts';
import type { WorkerConfig } from '../config.ts';
import { LOOPBACK } from '../host/links.ts';
import { Drops } from '../runtime/drops.ts';
import { Journal } from '../runtime/journal.ts';
import { ERROR_LINES, FIRST_LINES, LATEST_LINES } from './boot-log.ts';
import { LINES_PER_SECOND, MAX_LOG_AGE_MS, SyslogReceiver } from './receiver.ts';

const START = 1_800_000_000_000;
const MINUTE = 60_000;
const ADDRESS = '127.0.0.5';

function booting(mode = 'proxy') {
  const network = { ...DEFAULT_NETWORK_SETTINGS, id: 'n', cidr: '127.0.0.0/8', mode };
  const snapshot = { networks: [network], networkAt: () => network } as unknown as IndexedSnapshot;
  const config = { links: [LOOPBACK], disabled: [], ports: {} } as unknown as WorkerConfig;
  const bootId = mintBootId(START);
  const claims = new Claims([{ bootId, address: ADDRESS, at: START, client: { mac: 'ours' } as Client }]);
  const [journal, drops] = [new Journal('test', () => undefined), new Drops()];
  const receiver = new SyslogReceiver({ config, snapshot, claims, journal, drops });
  const send = (text: string, after = 0, from = ADDRESS) =>
    receiver.receive(LOOPBACK, from, Buffer.from(text), START + after);
  return { bootId, claims, journal, drops, send, kept: () => eventsOfType(journal.takeDue(Infinity), 'syslog') };
}

it('keeps the first lines, the errors and the latest, counts the rest, and leaves room for other events', () => {
  const { send, kept, journal, bootId } = booting();
  for (let line = 0; line < 1000; line++) send(`<${line === 500 ? 3 : 6}>a: ${line}`, line);
  const events = kept().toSorted((a, b) => a.at - b.at);
  const range = (from: number) => Array.from({ length: 50 }, (_, index) => `${from + index}`);
  expect(events.map(({ detail, count }) => (detail.omitted ? count : detail.text))).toEqual([
    ...range(0),
    899,
    '500',
    ...range(950),
  ]);
  expect(journal.add(bootId, 'other', events[0]!.detail, START)).toBeDefined();
});

it('accounts for every line in a bounded number of events', () => {
  const lines = fc.array(fc.tuple(fc.nat(7), fc.nat(2)), { maxLength: 600, size: 'max' });
  const property = fc.property(lines, (lines) => {
    const { send, kept } = booting();
    for (const [severity, text] of lines) send(`<${severity}>a: ${text}`);
    const events = kept();
    expect(events.reduce((sum, { count }) => sum + count, 0)).toBe(lines.length);
    expect(events.length).toBeLessThanOrEqual(FIRST_LINES + ERROR_LINES + LATEST_LINES + 1);
  });
  fc.assert(property, { seed: 514, numRuns: 50 });
});

it('a stranger, a watched network and a flood each cost a counter', () => {
  const watched = booting('watch');
  expect(watched.send('a: b')).toBe('stranger');
  const { send, drops, kept } = booting();
  send('a: b', 0, '127.0.0.6');
  for (let line = 0; line < LINES_PER_SECOND + 7; line++) send('a: b');
  expect(send('a: b', 1000)).toBe('taken');
  expect(drops.take()).toMatchObject([
    { reason: 'syslog-stranger', count: 1 },
    { reason: 'syslog-flood', count: 7 },
  ]);
  expect(kept()).toMatchObject([{ count: LINES_PER_SECOND + 1 }]);
});

it('follows a long install, but not for ever, nor once its address has gone to another machine', () => {
  expect(booting().send('a: late', 31 * MINUTE)).toBe('stranger');
  const { send, claims } = booting();
  expect([MINUTE, 90 * MINUTE, MAX_LOG_AGE_MS].map((after) => send('a: b', after))).toEqual([
    'taken',
    'taken',
    'stranger',
  ]);
  claims.add({ bootId: '', address: ADDRESS, at: START + 91 * MINUTE, leasedTo: 'another' });
  expect(send('a: b', 92 * MINUTE)).toBe('stranger');
});
