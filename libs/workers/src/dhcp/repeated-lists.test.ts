import { encodeList, readBsdpReply } from '@bootline/bsdp';
import type { NbiImage } from '@bootline/policy';
import { expect, test } from 'vitest';
import { ListAnswers } from './list-answers.ts';
import { MAX_REMEMBERED_LISTS, RequestReader } from './request-reader.ts';

const MAC = { mac: '02:00:00:00:00:01', address: '10.0.0.9', architecture: 'i386', model: 'iMac14,2', xid: 7 };
const SERVER = { address: '10.0.0.1', priority: 1 };
const SECS = [8, 9];

const image = (name: string, bsdpId: number) => ({ kind: 'nbi', name, nbi: { bsdpId } }) as NbiImage;

test('a LIST that differs from the last in any byte but its seconds is read afresh', () => {
  const reader = new RequestReader();
  const list = encodeList(MAC);
  for (const at of list.keys()) {
    const first = reader.read(list);
    const other = Buffer.from(list);
    other[at]! ^= 1;
    if (SECS.includes(at)) expect(reader.read(other)).toBe(first);
    else expect(reader.read(other)).not.toBe(first);
  }
  expect(reader.read(list.subarray(0, 100))).toMatchObject({ reason: 'truncated' });
});

test('only so many LISTs are remembered', () => {
  const reader = new RequestReader();
  const usual = encodeList(MAC);
  const first = reader.read(usual);
  for (let number = 0; number < MAX_REMEMBERED_LISTS; number++) {
    const list = Buffer.from(usual);
    list.writeUInt16BE(number + 1, 30);
    reader.read(list);
  }
  expect(reader.read(usual)).not.toBe(first);
});

test('a repeated LIST gets the same bytes only while its offers, default, choice and server stay the same', () => {
  const reading = new RequestReader().read(encodeList(MAC));
  if ('reason' in reading || reading.bsdp.kind !== 'bsdp') throw new Error('The LIST was not read.');
  const { request } = reading.bsdp;
  const [a, b] = [image('A', 0x01000001), image('B', 0x01000002)];
  const menu = { offers: [a, b], defaultImage: a };
  const answers = new ListAnswers();
  const changes = [
    [SERVER, { ...menu, offers: [a] }, undefined],
    [SERVER, { ...menu, defaultImage: b }, undefined],
    [SERVER, { ...menu, defaultImage: undefined }, undefined],
    [SERVER, menu, b.nbi.bsdpId],
    [{ ...SERVER, address: '10.0.0.2' }, menu, undefined],
    [{ ...SERVER, priority: 2 }, menu, undefined],
  ] as const;
  for (const [server, changed, selectedId] of changes) {
    const usual = answers.to(request, SERVER, menu, undefined);
    expect(readBsdpReply(usual.bytes!, MAC)).toMatchObject({ reply: { images: [{ name: 'A' }, { name: 'B' }] } });
    expect(answers.to(request, SERVER, menu, undefined)).toBe(usual);
    const given = { ...changed, offers: changed.offers as typeof menu.offers };
    const answer = answers.to(request, server, given, selectedId);
    expect(answer).not.toEqual(usual);
    expect(answer).toEqual(new ListAnswers().to(request, server, given, selectedId));
  }
});
