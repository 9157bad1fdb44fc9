import { afterEach, expect, it } from 'vitest';
import { patterned } from '../testing/fixtures.ts';
import { closeEverything, Peer, readRequest, serve } from '../testing/loopback.ts';

afterEach(closeEverything);

const files = { first: patterned(40_000), second: patterned(700).reverse() };
const singlePort = true;

it('serves several clients at once from the listening port', async () => {
  const { at, fetch, held } = await serve(files, { singlePort });
  const peer = await Peer.create();
  peer.send(readRequest('second'), at);
  expect(await peer.next()).toMatchObject({ packet: { type: 'data', block: 1 }, from: at });
  // The listening socket and the open file.
  expect(held.size).toBe(2);
  const fetched = await Promise.all([fetch('first', { windowSize: 4 }), fetch('second'), fetch('first')]);
  expect(fetched).toEqual([files.first, files.second, files.first]);
});

it("firmware that reuses its port gets the new file's blocks, and no error about the old one", async () => {
  const { at, ends } = await serve(files, { singlePort });
  const firmware = await Peer.create();
  firmware.send(readRequest('first', { timeout: '200' }), at);
  await firmware.next();
  firmware.send(readRequest('second', { timeout: '200' }), at);
  await firmware.next();
  for (const block of [0, 1]) {
    firmware.send({ type: 'ack', block }, at);
    const data = files.second.subarray(block * 512, (block + 1) * 512);
    expect((await firmware.next()).packet).toEqual({ type: 'data', block: block + 1, data });
  }
  firmware.send({ type: 'ack', block: 2 }, at);
  expect([await ends.next(), await ends.next()]).toMatchObject([
    { transfer: { request: { file: 'first' } }, outcome: 'stalled' },
    { transfer: { request: { file: 'second' } }, outcome: 'complete' },
  ]);
});

it('lets a running transfer finish while it closes, and then frees the port', async () => {
  const { server, at, ends, held } = await serve(files, { singlePort });
  const peer = await Peer.create();
  peer.send(readRequest('second'), at);
  await peer.next();
  const closing = server.close({ graceMs: 30_000 });
  peer.send({ type: 'ack', block: 1 }, at);
  while ((await peer.next()).packet.block !== 2);
  peer.send({ type: 'ack', block: 2 }, at);
  await closing;
  expect((await ends.next()).outcome).toBe('complete');
  expect(held.size).toBe(0);
});

it("does not answer a client's late ACK, since the error would pass for the answer to its next request", async () => {
  const { at, ends } = await serve({ small: patterned(10) }, { singlePort, timeoutMs: 60_000 });
  const firmware = await Peer.create();
  firmware.send(readRequest('small'), at);
  await firmware.next();
  for (let copy = 0; copy < 2; copy++) firmware.send({ type: 'ack', block: 1 }, at);
  await ends.next();
  firmware.send(readRequest('small'), at);
  expect((await firmware.next()).packet.type).toBe('data');
});
