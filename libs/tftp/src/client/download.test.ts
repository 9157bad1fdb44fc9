import { afterEach, describe, expect, it } from 'vitest';
import { download } from './download.ts';
import { patterned } from '../testing/fixtures.ts';
import { closeEverything, Peer, readRequest, serve } from '../testing/loopback.ts';

const file = patterned(5000);

afterEach(closeEverything);

describe('download', () => {
  it('sends a plain request, and gives up on a silent server', async () => {
    const silent = await Peer.create();
    const attempt = download({ host: '127.0.0.1', port: silent.port, file: 'booter', timeoutMs: 100, onData() {} });
    await expect(attempt).rejects.toMatchObject({ name: 'TftpError', origin: 'local' });
    expect((await silent.next()).packet).toEqual(readRequest('booter'));
  });

  it("rejects with the server's error", async () => {
    const { fetch } = await serve({});
    await expect(fetch('missing')).rejects.toMatchObject({ code: 1, message: 'No such file', origin: 'peer' });
  });

  it('tells the server when it is cancelled', async () => {
    const { ends, fetch } = await serve({ file });
    const controller = new AbortController();
    await expect(fetch('file', { signal: controller.signal, onData: () => controller.abort() })).rejects.toThrow(
      'cancelled',
    );
    expect(await ends.next()).toMatchObject({ outcome: 'aborted', error: { origin: 'peer' } });
  });

  it('fails cleanly when onData throws', async () => {
    const { ends, fetch } = await serve({ file });
    const cause = new Error('ENOSPC');
    const onData = () => {
      throw cause;
    };
    await expect(fetch('file', { onData })).rejects.toMatchObject({ name: 'TftpError', cause });
    expect((await ends.next()).outcome).toBe('aborted');
  });

  it.each([{ blockSize: 7 }, { windowSize: 0 }, { file: 'a\0b' }])('refuses to ask with %o', async (options) => {
    const { fetch } = await serve({ file });
    await expect(fetch('file', options)).rejects.toMatchObject({ code: 4, origin: 'local' });
  });
});
