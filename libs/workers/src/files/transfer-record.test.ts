import { expect, test } from 'vitest';
import { Claims } from '../claims.ts';
import { Journal } from '../runtime/journal.ts';
import { MAX_NAMED_FILES, TransferRecord } from './transfer-record.ts';

function recorder(protocol: 'tftp' | 'http') {
  const journal = new Journal('stream', () => undefined);
  const claims = new Claims();
  const request = (file = 'f', part: 'kernel' | null = null) =>
    new TransferRecord(
      { journal, claims, claim: () => undefined },
      'boot',
      { protocol, address: 'a', file, part },
      100,
    );
  return { request, written: () => journal.takeDue(Infinity) };
}

test('a size probe and the download after it count as one', () => {
  const { request, written } = recorder('tftp');
  request().end('size-probe');
  const download = request();
  download.progress(100, 2);
  download.end('complete');
  expect(written()).toMatchObject([{ count: 1, detail: { outcome: 'complete', bytes: 100, retransmissions: 2 } }]);
});

test('the transfer that a client gave up on does not spoil the one that it finished', () => {
  const { request, written } = recorder('tftp');
  const [first, second] = [request(), request()];
  first.progress(40);
  second.progress(100);
  second.end('complete');
  first.end('stalled');
  expect(written()).toMatchObject([{ count: 2, detail: { outcome: 'complete', bytes: 100 } }]);
});

test('a thousand reads of a root image are one event', () => {
  const { request, written } = recorder('http');
  for (let read = 0; read < 1000; read++) request().progress(10);
  expect(written()).toMatchObject([{ count: 1000, detail: { bytes: 10_000 } }]);
});

test('a client that asks for endless names raises a count, and its kernel is still recorded', () => {
  const { request, written } = recorder('tftp');
  for (let name = 0; name < 500; name++) request(`${name}`).end('missing');
  request('vmlinuz', 'kernel').end('complete');
  expect(written().slice(MAX_NAMED_FILES)).toMatchObject([
    { count: 500 - MAX_NAMED_FILES, detail: { overflow: true } },
    { detail: { file: 'vmlinuz', outcome: 'complete' } },
  ]);
});
