import type { BootEvent } from '@bootline/contract/client';
import { expect, it } from 'vitest';
import { axisOf, rowsOf, transferFigures } from './waterfall-layout.ts';

let made = 0;

function event(at: number, lastAt = at, transfer?: Partial<BootEvent['transfer']>, type = 'pxe-request'): BootEvent {
  const usual = { file: 'a', part: null, size: null, bytes: 0, retransmissions: 0, outcome: 'missing' };
  return {
    ...{ id: `${made++}`, type, protocol: 'dhcp', level: 'info', message: '', count: 1 },
    at: new Date(at).toISOString(),
    lastAt: new Date(lastAt).toISOString(),
    transfer: transfer ? { ...usual, ...transfer } : null,
  };
}

const labels = (...events: BootEvent[]) => axisOf(events).ticks.map(({ label }) => label);

it('ends the axis on a round time, which a week of root image reads does not stretch', () => {
  expect(labels(event(0))).toEqual(['0', '1 ms']);
  expect(labels(event(0), event(1200))).toEqual(['0', '500 ms', '1 s', '1.5 s']);
  expect(labels(event(0), event(20_000, 604_800_000, { part: 'root' })).at(-1)).toBe('40 s');
});

it('gives one row to the log, one to a run of probes, and one to a silence', () => {
  const probes = [1, 2, 3].map((at) => event(at, at, {}));
  const log = [9000, 9001, 9003].map((at) => event(at, at, undefined, 'syslog'));
  const rows = rowsOf({ events: [event(0), ...probes, event(8000), ...log], cause: null, stage: 'loader' });
  expect(rows.map(({ kind }) => kind)).toEqual(['event', 'probes', 'pause', 'event', 'log']);
});

it('does not call the file that a boot lacked harmless', () => {
  const events = [event(0, 0, { part: 'kernel' })];
  const cause = { code: 'file-missing', message: '', fix: '' };
  expect(rowsOf({ events, cause, stage: 'loader' })).toMatchObject([{ harmless: false }]);
  expect(rowsOf({ events, cause: null, stage: 'kernel' })).toMatchObject([{ harmless: true }]);
});

it('says how long a transfer has left only while it moves', () => {
  const running = event(0, 2000, { part: 'kernel', size: 4e6, bytes: 1e6, outcome: 'running' });
  const figures = ['1.0 MB of 4.0 MB', '25%', '2.0 s', '500 kB/s'];
  expect(transferFigures(running, false)).toEqual(figures);
  expect(transferFigures(running, true)).toEqual([...figures, 'about 6.0 s left']);
});
