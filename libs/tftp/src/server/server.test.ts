import { afterEach, describe, expect, it } from 'vitest';
import { patterned } from '../testing/fixtures.ts';
import { closeEverything, Peer, readRequest, serve, sourceOf } from '../testing/loopback.ts';
import type { ReadRequest } from './types.ts';

afterEach(closeEverything);

describe('field cases', () => {
  it('a UEFI size probe is not a failure, and one download follows', async () => {
    const shim = patterned(5000);
    const { at, ends, fetch } = await serve({ 'shimx64.efi': shim });
    const firmware = await Peer.create();
    firmware.send(readRequest('shimx64.efi', { tsize: '0', blksize: '1468' }), at);
    const { packet, from } = await firmware.next();
    expect(packet.type === 'oack' && packet.options.get('tsize')).toBe('5000');
    firmware.send({ type: 'error', code: 8, message: 'Only the size' }, from);
    expect((await ends.next()).outcome).toBe('size-probe');
    expect(await fetch('shimx64.efi', { blockSize: 1468 })).toEqual(shim);
    expect((await ends.next()).outcome).toBe('complete');
    expect(firmware.all.filter((arrival) => arrival.packet.type !== 'oack')).toEqual([]);
  });

  // Only Linux has all of 127.0.0.0/8 without set-up.
  it.runIf(process.platform === 'linux')('data leaves from the address that was asked', async () => {
    const { server, at } = await serve({ file: patterned(10) });
    const second = await server.listen({ address: '127.0.0.2', port: 0 });
    for (const asked of [at, second]) {
      const firmware = await Peer.create();
      firmware.send(readRequest('file'), asked);
      expect(await firmware.next()).toMatchObject({ packet: { type: 'data' }, from: { address: asked.address } });
    }
  });

  it.each([
    [undefined, '1460'],
    [4096, '4096'],
  ])('an iMac that asks for 8192-byte blocks, with the cap at %s, gets %s', async (maxBlockSize, granted) => {
    const { at } = await serve({ booter: patterned(10) }, { maxBlockSize });
    const mac = await Peer.create();
    mac.send(readRequest('booter', { blksize: '8192' }), at);
    expect((await mac.next()).packet).toEqual({ type: 'oack', options: new Map([['blksize', granted]]) });
  });

  it('a name with a stray 0xFF reaches read() both raw and escaped', async () => {
    const { at, ends } = await serve({});
    const rawFile = Buffer.from('ipxe.efi\xff', 'latin1');
    (await Peer.create()).send(readRequest(rawFile), at);
    expect((await ends.next()).transfer.request).toMatchObject({ file: 'ipxe.efi\\xff', rawFile });
  });
});

describe('reads', () => {
  it.each([0, 1, 511, 512, 1460, 131_072, 2 * 129_940, 300_001])('sends %i bytes exactly', async (size) => {
    const file = patterned(size);
    const { server, ends, held, fetch } = await serve({ file });
    for (const options of [{}, { blockSize: 1468, windowSize: 16, transferSize: true }]) {
      expect((await fetch('file', options)).equals(file)).toBe(true);
      expect(await ends.next()).toMatchObject({ outcome: 'complete', transfer: { stats: { size, bytes: size } } });
    }
    await server.close();
    expect(held.size).toBe(0);
  });

  it('gives every hook the same request, and lists the transfer while it runs', async () => {
    const seen: ReadRequest[] = [];
    const { server, at, ends, fetch } = await serve(
      {},
      {
        async read(request) {
          seen.push(request);
          return sourceOf(patterned(10));
        },
        onStart: (transfer) => seen.push(transfer.request, [...server.transfers][0]!.request),
      },
    );
    await fetch('file');
    const { request } = (await ends.next()).transfer;
    expect(seen.map((other) => other === request)).toEqual([true, true, true]);
    expect(request.local).toEqual(at);
    expect(server.transfers.size).toBe(0);
  });

  it('encodes netascii across block and chunk edges, and states no size for it', async () => {
    const text = 'a'.repeat(511) + '\n' + 'ab\r\n\r'.repeat(30_000);
    const { at } = await serve({ text: Buffer.from(text) });
    const client = await Peer.create();
    client.send(readRequest('text', { tsize: '0' }, 'NetASCII'), at);
    const blocks: Buffer[] = [];
    while ((blocks.at(-1)?.length ?? 512) === 512) {
      const { packet, from } = await client.next();
      if (packet.type !== 'data') return expect.unreachable(`Got ${packet.type}`);
      blocks[packet.block - 1] = packet.data;
      client.send({ type: 'ack', block: packet.block }, from);
    }
    expect(Buffer.concat(blocks).toString()).toBe(text.replaceAll('\r', '\r\0').replaceAll('\n', '\r\n'));
  });

  it('answers a stranger with error 5 and carries on', async () => {
    const { at, ends } = await serve({ file: patterned(10) });
    const [client, stranger] = await Promise.all([Peer.create(), Peer.create()]);
    client.send(readRequest('file'), at);
    const { from } = await client.next();
    stranger.send({ type: 'error', code: 0, message: 'Stop' }, from);
    stranger.send({ type: 'ack', block: 1 }, from);
    expect((await stranger.next()).packet).toMatchObject({ type: 'error', code: 5 });
    expect(ends.all).toEqual([]);
    client.send({ type: 'ack', block: 1 }, from);
    expect((await ends.next()).outcome).toBe('complete');
    expect(stranger.all).toHaveLength(1);
  });

  it('counts a repeated request, but serves another file to the same port', async () => {
    const { server, at, ends } = await serve({ file: patterned(10) });
    const client = await Peer.create();
    for (const name of ['file', 'file', 'file', 'other']) client.send(readRequest(name), at);
    expect((await ends.next()).transfer.request.file).toBe('other');
    expect([...server.transfers].map(({ stats }) => stats.repeatedRequests)).toEqual([2]);
  });

  it('repeats a block that is not acknowledged', async () => {
    const { at } = await serve({ file: patterned(600) });
    const client = await Peer.create();
    client.send(readRequest('file'), at);
    const first = await client.next();
    expect(await client.next()).toEqual(first);
  });
});
