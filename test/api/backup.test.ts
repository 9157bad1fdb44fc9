import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { beforeAll, describe, expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { backupOf, dataFolderOf, entriesOf, expectContentOf, FORMATS, serverOn } from '../support/data-fixture.ts';
import { scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, eventually, type TestServer } from '../support/server.ts';
import { bearer, send } from '../support/team.ts';

const failure = (text: string) => ({ status: 1, stderr: expect.stringContaining(text) });
let server: TestServer;

describe.each(FORMATS)('of %s', (format) => {
  test('the data folder opens with all its content', { timeout: 180_000 }, async () => {
    server = await serverOn(await dataFolderOf(format));
    await expectContentOf(format, server);
  });

  test('the backup replaces an installation, but only when told to', { timeout: 180_000 }, async () => {
    const { dataDir } = server;
    const restore = (...flags: string[]) => bootline(['restore', backupOf(format), '--data', dataDir, ...flags]);
    const { sha256 } = await server.api('POST /files', { query: { name: 'later' }, upload: new Blob(['later']) });
    expect(await restore('--replace')).toMatchObject(failure('is in use by another Bootline'));
    await server.stop();
    expect(await restore()).toMatchObject(failure('already holds an installation'));

    // As a restore leaves it that is killed in its last step.
    writeFileSync(join(dataDir, 'restore.unfinished'), '');
    expect(await bootline(['serve', '--data', dataDir])).toMatchObject(failure('Run bootline restore again'));
    rmSync(join(dataDir, 'secret.key'));
    // A start during an outage would serve the replaced installation from it.
    writeFileSync(join(dataDir, 'standby.ndjson'), '');
    expect(await restore('--replace', '--no-brake')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Restored \d+ rows/),
    });
    expect(existsSync(join(dataDir, 'files', sha256.slice(0, 2), sha256))).toBe(false);
    expect(readdirSync(dataDir)).not.toContain('standby.ndjson');
    server = await serverOn(dataDir);
    await expectContentOf(format, server);
  });
});

describe('while the server runs', () => {
  // More than the sockets between the two ends can hold.
  const large = randomBytes(24 * 2 ** 20);
  const upload = (name: string, bytes: Buffer) =>
    server.api('POST /files', { query: { name }, upload: new Blob([bytes]) });
  const pathOf = (sha256: string) => `files/${sha256.slice(0, 2)}/${sha256}`;
  const download = async () =>
    (
      await once(get(`${server.url}/api/v1/backup`, { headers: bearer(ADMIN_TOKEN) }), 'response')
    )[0] as IncomingMessage;
  const isIdle = () => eventually(() => expect(readdirSync(server.dataDir)).not.toContain('backup.work'));

  beforeAll(() => upload('large', large));

  test('a slow download holds up nothing, is audited, and keeps a file that is deleted meanwhile', async () => {
    const last = await upload('last', Buffer.from('deleted in the middle'));
    const response = await download();
    expect(response.headers['content-disposition']).toMatch(/attachment; filename="bootline-.*\.tar"/);
    await server.api('DELETE /files/:id', { params: last });
    expect(await send(server, bearer(ADMIN_TOKEN), 'GET /backup')).toMatchObject({ status: 409 });
    expect((await server.api('GET /audit', { query: { action: 'backup' } })).items).toHaveLength(1);

    const archive = await buffer(response);
    expect((await entriesOf(archive)).get(pathOf(last.sha256))?.toString()).toBe('deleted in the middle');
    const file = join(scratchFolder(), 'backup.tar');
    writeFileSync(file, archive);
    expect(await bootline(['restore', file, '--check'])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('intact'),
    });
    writeFileSync(file, archive.subarray(0, archive.length / 2));
    expect(await bootline(['restore', file, '--check'])).toMatchObject(failure('cut short'));
  });

  test('nothing stays of a download that is broken off, or of a backup that was killed', async () => {
    (await download()).destroy();
    await isIdle();
    mkdirSync(join(server.dataDir, 'backup.work/copy'), { recursive: true });
    await isIdle();
  });

  test("the command writes a private file with an outage's renewals, is audited, and fails for files that the server has lost", async () => {
    const [gone, rotten] = [await upload('gone', Buffer.from('1')), await upload('rotten', Buffer.from('2'))];
    rmSync(join(server.dataDir, pathOf(gone.sha256)));
    writeFileSync(join(server.dataDir, pathOf(rotten.sha256)), '3');
    const file = join(scratchFolder(), 'backup.tar');
    mkdirSync(join(server.dataDir, 'spool/renewals'), { recursive: true });
    writeFileSync(join(server.dataDir, 'spool/renewals/1.ndjson'), '{}\n');
    const made = await bootline(['backup', file, '--data', server.dataDir, '--json'], { env: { SUDO_USER: 'ada' } });
    expect(made).toMatchObject(failure('usable, but lacks 2 stored files'));
    expect(JSON.parse(made.stdout).lostFiles).toMatchObject([
      { name: 'gone', fault: 'missing' },
      { name: 'rotten', fault: 'damaged' },
    ]);
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect((await entriesOf(readFileSync(file))).get('spool/renewals/1.ndjson')?.toString()).toBe('{}\n');
    await eventually(async () =>
      expect((await server.api('GET /audit', { query: { actor: 'bootline backup (ada)' } })).items).toMatchObject([
        { action: 'backup' },
      ]),
    );
    expect(JSON.parse((await bootline(['restore', file, '--check', '--json'])).stdout)).toMatchObject(
      JSON.parse(made.stdout),
    );
  });
});

test('a backup that fails leaves the earlier file as it was', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'backup.tar'), 'earlier');
  const made = await bootline(['backup', join(folder, 'backup.tar'), '--data', scratchFolder()]);
  expect(made).toMatchObject(failure('is not a Bootline data folder'));
  expect(readdirSync(folder)).toEqual(['backup.tar']);
  expect(readFileSync(join(folder, 'backup.tar'), 'utf8')).toBe('earlier');
});
