import type { Image, Status, WorkerStatus } from '@bootline/contract/client';
import { expect, it } from 'vitest';
import { atSecond } from '../live/sample-boot.ts';
import { findConcerns } from './concerns.ts';

const WORKER: WorkerStatus = {
  name: 'tftp',
  state: 'running',
  port: 69,
  pid: 1,
  restarts: 0,
  lastError: null,
  drops: [],
};
const STATUS: Status = {
  version: '1.0.0',
  startedAt: atSecond(0),
  database: 'embedded',
  loopbackOnly: true,
  interfaces: [],
  workers: [WORKER],
  libraries: [],
};

const IMAGE: Image = {
  id: 'image',
  name: 'Lab',
  kind: 'nbi',
  enabled: true,
  access: 'open',
  installer: false,
  problems: [],
  version: 1,
  previousVersion: null,
  verdict: null,
  bytes: 1,
  library: null,
  nbi: null,
  gone: false,
  firmware: [],
  fits: ['mac'],
  chain: null,
  kernel: null,
  initrds: [],
  cmdline: null,
  file: null,
  script: null,
  url: null,
  tree: [],
  answerFiles: [],
  files: [],
  createdAt: atSecond(0),
};

it('reports an empty library and a broken image, but not a warning', () => {
  const having = (severity: 'error' | 'warning') => [{ ...IMAGE, problems: [{ severity, message: 'No booter.' }] }];
  expect(findConcerns(STATUS, [])).toMatchObject([{ title: 'No images yet' }]);
  expect(findConcerns(STATUS, having('error'))).toMatchObject([{ title: 'Lab is broken', detail: 'No booter.' }]);
  expect(findConcerns(STATUS, having('warning'))).toEqual([]);
});

it('finds nothing on a healthy server', () => {
  expect(findConcerns(STATUS, [IMAGE])).toEqual([]);
});

it('reports a worker that is down or was restarted', () => {
  const workers: WorkerStatus[] = [
    { ...WORKER, name: 'http', state: 'stopped', lastError: 'Port 80 is in use.' },
    { ...WORKER, restarts: 2 },
  ];
  expect(findConcerns({ ...STATUS, workers }, [IMAGE])).toEqual([
    { tone: 'bad', title: 'Boot HTTP is stopped', detail: 'Port 80 is in use.' },
    { tone: 'warn', title: 'TFTP was restarted 2 times', detail: null },
  ]);
});

it("passes on a network's warnings", () => {
  const networks = [
    { id: 'a', name: 'Lab', warnings: ['The pool is full.'] },
    { id: 'b', name: 'Office', warnings: [] },
  ];
  expect(findConcerns(STATUS, [IMAGE], networks)).toEqual([
    { tone: 'warn', title: 'Network Lab', detail: 'The pool is full.', href: '/networks/view?id=a' },
  ]);
});
