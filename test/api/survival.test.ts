import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { cpSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { writeBundle } from '@bootline/media/testing';
import { encodePacket } from '@bootline/tftp';
import { beforeAll, describe, expect, test } from 'vitest';
import { bootline } from '../support/command.ts';
import { faultsOf } from '../support/faults.ts';
import { dropsOf, kernelBeside, loopbackMac, tftpGet } from '../support/loopback-mac.ts';
import { atEnd, scratchFolder } from '../support/scratch.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';
import { steppedRead } from '../support/stepped-tftp.ts';

const SECOND_IMAGE = 0x01000002;
let server: TestServer;

beforeAll(async () => {
  const library = scratchFolder();
  await writeBundle(join(library, 'A.nbi'));
  await writeBundle(join(library, 'B.nbi'), { plist: { Index: 2 } });
  await writeBundle(join(library, 'C.nbi'), { plist: { Index: 3 }, files: { 'i386/x86_64/kernelcache': null } });
  server = await startServer({ library });
});

const workers = async () => (await server.api('GET /status')).workers;
const isRunning = (pid: number) => {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
};

describe('a worker', () => {
  test.each(['dhcp', 'tftp', 'http'])(
    'for %s that is killed is started again, and knows what the last one knew',
    async (name) => {
      const mac = await loopbackMac(server);
      const { packet, rootPath } = await mac.select(SECOND_IMAGE);
      await mac.bootIn('active');
      const find = async () => (await workers()).find((worker) => worker.name === name)!;
      process.kill((await find()).pid!, 'SIGKILL');
      await eventually(async () =>
        expect(await find()).toMatchObject({
          state: 'running',
          restarts: 1,
          lastError: expect.stringContaining('SIGKILL'),
        }),
      );

      for (const file of [packet.file, kernelBeside(packet.file)]) await tftpGet(server, file);
      await (await fetch(rootPath!)).arrayBuffer();
      await mac.bootIn('served');
      expect(await faultsOf(server, 'workers')).toContainEqual(expect.stringContaining(name.toUpperCase()));
      expect((await mac.list()).selectedId).toBe(SECOND_IMAGE);
    },
  );
});

describe('the server', () => {
  test('keeps a second one out of its data folder', async () => {
    const { status, stderr } = await bootline(['serve', '--data', server.dataDir]);
    expect(stderr).toContain(`is in use by another Bootline (process ${server.pid})`);
    expect(status).toBe(1);
  });

  test('stops cleanly on SIGTERM, with a choice made a moment before, and stores a replayed spool only once', async () => {
    const mac = await loopbackMac(server);
    await mac.select(SECOND_IMAGE);
    await mac.bootIn('active');
    const spool = scratchFolder();
    cpSync(join(server.dataDir, 'spool'), spool, { recursive: true });
    const hasty = await loopbackMac(server);
    await hasty.select(SECOND_IMAGE);
    const pids = (await workers()).map(({ pid }) => pid!);
    const before = (await server.api('GET /boots')).items.filter((boot) => boot.mac !== hasty.mac);

    expect(await server.stop()).toBe(0);
    expect(pids.filter(isRunning)).toEqual([]);
    cpSync(spool, join(server.dataDir, 'spool'), { recursive: true });
    server = await server.restart();
    expect((await server.api('GET /boots')).items.filter((boot) => boot.mac !== hasty.mac)).toEqual(before);
    expect((await hasty.list()).selectedId).toBe(SECOND_IMAGE);
  });

  test('on SIGTERM refuses new transfers and finishes running ones, until a second signal', async () => {
    const size = 64 * 2 ** 20;
    const root = scratchFolder();
    await writeBundle(join(root, 'Big.nbi'), { plist: { Index: 9 } });
    truncateSync(join(root, 'Big.nbi/i386/x86_64/kernelcache'), size);
    server = await server.restart({ args: ['--grace', '600', '--library', root] });
    const url = `http://127.0.0.1:${server.ports.http}/Big.nbi/i386/x86_64/kernelcache`;
    const download = await fetch(url);
    const transfer = await steppedRead(server.ports.tftp, 'Big.nbi/i386/booter');
    const endless = await fetch(url);
    const pids = (await workers()).map(({ pid }) => pid!);

    const exited = server.stop();
    await eventually(() => expect(fetch(url, { method: 'HEAD' })).rejects.toThrow());
    expect((await fetch(`${server.url}/readyz`)).status).toBe(503);
    await transfer.takeUpTo(Infinity);
    expect((await download.arrayBuffer()).byteLength).toBe(size);
    // One that follows the first too closely is taken for its echo.
    await eventually(() => (void server.stop(), expect(server.output()).toContain('second signal')));
    expect(await exited).toBe(1);
    await expect(endless.arrayBuffer()).rejects.toThrow();
    await eventually(() => expect(pids.filter(isRunning)).toEqual([]));
    server = await server.restart({ args: [] });
  });

  test('killed outright, leaves no worker behind and loses no rule and no boot', async () => {
    const denied = await loopbackMac(server);
    const mac = await loopbackMac(server);
    const rule = await server.api('POST /entitlements', {
      body: { name: 'No', effect: 'deny', match: { macs: [denied.mac] } },
    });
    // Frozen, it cannot store the boot, which therefore has to come from the spool.
    process.kill(server.pid, 'SIGSTOP');
    await mac.select(SECOND_IMAGE);
    server = await server.restart({ signal: 'SIGKILL' });

    expect(await mac.boots()).toMatchObject([{ imageName: 'B' }]);
    expect((await mac.discover()).selectedId).toBe(SECOND_IMAGE);
    expect(await denied.briefly.list()).toBeUndefined();
    await server.api('DELETE /entitlements/:id', { params: rule });
  });

  test('says how to fix a boot port that is taken', async () => {
    await server.stop();
    const squatter = createSocket('udp4').bind(server.ports.tftp, '127.0.0.1');
    await once(squatter, 'listening');
    await expect(server.restart()).rejects.toThrow(
      /status 1:\nerror: TFTP cannot listen .* the port is in use.*--tftp-port/,
    );
    squatter.close();
    server = await server.restart({ args: ['--stall-after', '2'] });
  });
});

describe('a boot that goes quiet', () => {
  const causeAfter = async (play: (mac: Awaited<ReturnType<typeof loopbackMac>>) => Promise<unknown>) => {
    const mac = await loopbackMac(server);
    await play(mac);
    return (await mac.bootIn('stalled')).cause?.code;
  };

  test.concurrent('after the list', async ({ expect }) => {
    expect(await causeAfter((mac) => mac.list())).toBe('nothing-selected');
  });

  test.concurrent('after SELECT', async ({ expect }) => {
    expect(await causeAfter((mac) => mac.select())).toBe('tftp-not-started');
  });

  test.concurrent('with a request that it never acknowledges', async ({ expect }) => {
    const socket = createSocket('udp4');
    atEnd(() => socket.close());
    const ask = (file: string) =>
      socket.send(
        encodePacket({ type: 'read', file: Buffer.from(file), mode: 'octet', options: new Map() }),
        server.ports.tftp,
        '127.0.0.1',
      );
    expect(await causeAfter(async (mac) => ask((await mac.select()).packet.file))).toBe('tftp-no-ack');
  });

  test.concurrent('with a kernel that the bundle lacks', async ({ expect }) => {
    const code = await causeAfter(async (mac) => {
      const { file } = (await mac.select(0x01000003)).packet;
      await tftpGet(server, file);
      await expect(tftpGet(server, kernelBeside(file))).rejects.toMatchObject({ code: 1 });
    });
    expect(code).toBe('file-missing');
  });

  test('before its root image is judged, and forgiven if it carries on', async () => {
    const mac = await loopbackMac(server);
    const { packet, rootPath } = await mac.select();
    for (const file of [packet.file, kernelBeside(packet.file)]) await tftpGet(server, file);
    expect((await mac.bootIn('stalled')).cause?.code).toBe('root-not-fetched');
    await (await fetch(rootPath!)).arrayBuffer();
    expect((await mac.bootIn('served')).cause).toBeNull();
  });
});

describe("a network's mode", () => {
  const setMode = async (mode: 'off' | 'watch' | 'proxy') => {
    const [network] = (await server.api('GET /networks')).items;
    await server.api('PATCH /networks/:id', { params: network!, body: { mode } });
  };
  const fetchFile = () => fetch(`http://127.0.0.1:${server.ports.http}/A.nbi/i386/booter`, { method: 'HEAD' });

  test('`watch` records and sends nothing, `off` serves files only, and both hold from the next packet', async () => {
    const mac = await loopbackMac(server);
    await setMode('watch');
    expect(await mac.briefly.select(SECOND_IMAGE)).toBeUndefined();
    expect(await mac.bootIn('observed')).toMatchObject({ imageName: 'B' });
    await expect(fetchFile()).rejects.toThrow();

    await setMode('off');
    expect(await mac.briefly.list()).toBeUndefined();
    expect((await fetchFile()).status).toBe(200);
    await setMode('proxy');
    expect(await mac.list()).toMatchObject({ type: 'list', selectedId: undefined });
  });

  test('that needs a port which is taken is reported, and takes effect once the port is free', async () => {
    await setMode('off');
    const squatter = createSocket('udp4').bind(server.ports.dhcp, '127.0.0.1');
    await once(squatter, 'listening');
    await setMode('proxy');
    await eventually(async () =>
      expect((await dropsOf(server, 'dhcp'))['cannot-listen']?.lastMessage).toContain('in use'),
    );
    squatter.close();
    const mac = await loopbackMac(server);
    await eventually(async () => expect(await mac.briefly.list()).toBeDefined());
    expect((await workers()).map(({ restarts }) => restarts)).toEqual([0, 0, 0]);
  });

  test('is overridden, for one run, by `--mode watch`', async () => {
    server = await server.restart({ args: ['--mode', 'watch'] });
    expect(await (await loopbackMac(server)).briefly.list()).toBeUndefined();
    expect((await server.api('GET /networks')).items).toMatchObject([{ mode: 'proxy' }]);
    await expect(server.api('POST /test-boots', { body: {} })).rejects.toMatchObject({ status: 409 });
  });
});
