import { encodeDhcp, MessageType, Option, requestFrom } from '@bootline/dhcp';
import { expect, test } from 'vitest';
import { Drops } from '../runtime/drops.ts';
import { MAX_WAITING } from './sender-queue.ts';
import { Triage } from './triage.ts';

function server() {
  const turns: (() => void)[] = [];
  const answered: string[] = [];
  const drops = new Drops();
  const triage = new Triage(drops, (turn) => turns.push(turn));
  function send(type: 'Discover' | 'Request', client: number) {
    const mac = `02:00:00:00:${client.toString(16).padStart(4, '0').replace(/../, '$&:')}`;
    const options = [{ code: Option.MessageType, data: Buffer.of(MessageType[type]) }];
    triage.take(encodeDhcp(requestFrom(mac, { options })), '0.0.0.0', () => answered.push(`${type} ${client}`));
  }
  function settle() {
    while (turns.length > 0) turns.shift()!();
  }
  return { send, settle, answered, drops };
}

test('a server that keeps up answers each packet at once', () => {
  const { send, settle, answered } = server();
  for (let client = 0; client < 100; client++) {
    send('Discover', client);
    expect(answered.at(-1)).toBe(`Discover ${client}`);
    settle();
  }
});

test("in a rush a REQUEST overtakes others' DISCOVERs but not its own, and all are answered", () => {
  const { send, settle, answered } = server();
  for (let client = 0; client < 100; client++) send('Discover', client);
  send('Request', 50);
  expect(answered.slice(-3)).toEqual(['Discover 15', 'Discover 50', 'Request 50']);
  settle();
  expect([answered.length, new Set(answered).size]).toEqual([101, 101]);
});

test('DISCOVERs beyond the limit are dropped and counted', () => {
  const { send, settle, answered, drops } = server();
  for (let client = 0; client < MAX_WAITING + 20; client++) send('Discover', client);
  settle();
  expect(answered).toHaveLength(MAX_WAITING + 16);
  expect(drops.take()).toMatchObject([{ reason: 'discover-flood', count: 4 }]);
});
