// No power is cut here. strace shows what the kernel had been told to keep when each answer left.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createClient } from '@bootline/contract/client';
import { beforeAll, expect, test } from 'vitest';
import { BOOTLINE } from '../support/command.ts';
import { loopbackClient } from '../support/dhcp-client.ts';
import { callsIn, type Moment, momentsOf, tracedTo } from '../support/disk-trace.ts';
import { scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, eventually, freePort, launch } from '../support/server.ts';

const data = join(scratchFolder(), 'data');
const trace = join(scratchFolder(), 'trace');
let calls: string[];

beforeAll(async () => {
  const ports = { console: await freePort(), dhcp: await freePort(), tftp: await freePort(), http: await freePort() };
  const flags = (['dhcp', 'tftp', 'http'] as const).flatMap((name) => [`--${name}-port`, `${ports[name]}`]);
  const server = await launch(
    [...tracedTo(trace), ...BOOTLINE, 'serve', '--data', data, '--listen', `127.0.0.1:${ports.console}`, ...flags],
    // strace does not see what goes through io_uring.
    { BOOTLINE_ADMIN_TOKEN: ADMIN_TOKEN, UV_USE_IO_URING: '0' },
  );
  const api = createClient({ origin: server.url, token: ADMIN_TOKEN });
  const pool = { first: '10.9.0.8', last: '10.9.0.99' };
  await api('POST /networks', { body: { cidr: '10.9.0.0/24', mode: 'pool', pool } });
  await api('POST /files', { query: { name: 'whole' }, upload: new Blob(['whole']) });
  await api('POST /webhooks', { body: { name: 'Sealed', url: server.url, enabled: false } });

  const tus = { Authorization: `Bearer ${ADMIN_TOKEN}`, 'Tus-Resumable': '1.0.0' };
  const begun = await fetch(`${server.url}/api/v1/uploads`, {
    method: 'POST',
    headers: { ...tus, 'Upload-Length': '8' },
  });
  for (const offset of ['0', '4']) {
    const headers = { ...tus, 'Upload-Offset': offset, 'Content-Type': 'application/offset+octet-stream' };
    await fetch(server.url + begun.headers.get('location'), { method: 'PATCH', headers, body: 'half' });
  }

  const client = await loopbackClient({ ports }, { giaddr: '10.9.0.1' });
  await client.acquire({ 60: Buffer.from('PXEClient:Arch:00000'), 93: Buffer.of(0, 0) });
  await server.stop();
  await eventually(() => expect(readFileSync(trace, 'utf8')).toMatch(new RegExp(`^${server.pid} +\\+{3} exited`, 'm')));
  calls = [...callsIn(trace)];
});

/** For each moment that is picked, what a power cut would have lost of the paths in the data folder that matter. */
function lostAt(picked: (moment: Moment) => boolean, matters: RegExp) {
  const ours = (paths: Iterable<string>) =>
    [...paths].filter((path) => path.startsWith(data) && matters.test(path.slice(data.length)));
  const losses: string[][] = [];
  let written: string[] = [];
  for (const moment of momentsOf(calls)) {
    if (!picked(moment)) continue;
    losses.push(ours(moment.unsynced));
    written = ours(moment.written);
  }
  expect(written, 'the trace shows no such write').not.toEqual([]);
  return losses;
}

/** The trace as letters: a write to the database's log (w), its sync (s), and the moments that a test picks (! and +). */
function storyOf(isEnd: (moment: Moment) => boolean, isBeginning: (moment: Moment) => boolean) {
  let story = '';
  for (const moment of momentsOf(calls)) {
    if (/^\w+\(\d+<[^>]*\/database\/pg_wal\/[0-9A-F]{24}>/.test(moment.text))
      story += moment.call.endsWith('sync') ? 's' : 'w';
    else if (isEnd(moment)) story += '!';
    else if (isBeginning(moment)) story += '+';
  }
  return story;
}

const isAnswer = ({ text }: Moment) => /"HTTP\/1.1 20[14]/.test(text);
const SIX_TIMES_NOTHING = Array<string[]>(6).fill([]);

test('the log is synced before a change is answered', () => {
  // The fifth answer is for half an upload, which changes no row.
  const committed = storyOf(isAnswer, () => false)
    .split('!')
    .map((since) => since.includes('ws'));
  expect(committed.slice(0, -1)).toEqual([true, true, true, true, expect.any(Boolean), true]);
});

test.each([
  ['stored files', /^\/files(?!\/incoming name)/],
  ['resumable uploads', /^\/uploads/],
  ['the key', /^\/secret\.key/],
  ['the folder and its marker', /^( name|\/bootline\.json|\/database name)/],
])('%s: bytes and names are synced before the answer', (_what, paths) => {
  expect(lostAt(isAnswer, paths)).toEqual(SIX_TIMES_NOTHING);
});

test('a new database is synced whole before it gets its name', () => {
  const isNaming = ({ call, text }: Moment) => call.startsWith('rename') && text.includes(`"${data}/database"`);
  expect(lostAt(isNaming, /^\/database\.new\//)).toEqual([[]]);
});

test('a checkpoint syncs tables, commit records and the control file', () => {
  const isEnd = ({ call, text }: Moment) => call.startsWith('unlink') && text.includes('/database/postmaster.pid');
  // PostgreSQL leaves the names of tables to the file system's journal, and can rebuild its cache of the catalogue.
  expect(lostAt(isEnd, /^\/database\/((base\/\d+|global)\/\d+|pg_xact\/\w+|global\/pg_control)$/).at(-1)).toEqual([]);
  expect(readFileSync(trace, 'utf8')).toMatch(/fsync\(\d+<[^>]*\/database\/pg_xact>/);
});

test('a lease is synced before its ACK leaves', () => {
  const isReply = ({ call, text }: Moment) => call.startsWith('send') && text.includes('"\\2\\1\\6');
  expect(lostAt(isReply, /^\/spool( name|\/leases)/)).toEqual([[], []]);
});

test.each([
  ['events', /\/spool\/[^/]+\.ndjson/],
  ['leases', /\/spool\/leases\/.+\.ndjson/],
])('a spool file of %s is deleted only after a synced commit', (_what, file) => {
  const doing = (verb: string) => (moment: Moment) => moment.call.startsWith(verb) && file.test(moment.text);
  expect(storyOf(doing('unlink'), doing('write'))).toMatch(/^[^!]*\+[ws]*ws[ws]*![^+]*$/);
});
