import { encodeDhcp, MessageType, Option, requestFrom } from '@bootline/dhcp';
import type { Client } from '@bootline/timeline';
import { expect, test } from 'vitest';
import type { Claim } from './claim.ts';
import { BOOTS_PER_MAC, Claims, MAX_CLAIMS } from './claims.ts';
import { MAX_WAITING } from './dhcp/sender-queue.ts';
import { Triage } from './dhcp/triage.ts';
import { KnownMacs } from './known-macs.ts';
import { NEW_BOOTS_AT_ONCE } from './runtime/allowance.ts';
import { Drops } from './runtime/drops.ts';
import { MAX_SELECTIONS, Selections } from './selections.ts';

const KNOWN = '02:ff:00:00:00:01';
const macOf = (number: number) => `0200${number.toString(16).padStart(8, '0')}`.replace(/..(?!$)/g, '$&:');
const claimOf = (bootId: string, mac: string, more: Partial<Claim> = {}): Claim => ({
  ...{ bootId, address: `at ${mac}`, at: Date.now(), client: { mac } as Client },
  ...more,
});

function knowing(mac: string) {
  const known = new KnownMacs();
  known.noteBoot(mac);
  return known;
}

test("strangers push out each other's claims, and not those of a machine that has booted", () => {
  const claims = new Claims([claimOf('real', KNOWN, { received: { vmlinuz: 'kernel' } })]);
  claims.add(claimOf('loader only', 'other', { received: { 'ipxe.efi': 'loader' } }));
  for (let number = 0; number <= MAX_CLAIMS; number++) claims.add(claimOf(`${number}`, macOf(number)));
  expect(claims.at(`at ${KNOWN}`, Date.now())?.bootId).toBe('real');
  expect([claims.of('0'), claims.of('loader only')]).toEqual([undefined, undefined]);
  const successor = new Claims(claims.all());
  expect([successor.known.has(KNOWN), successor.of('real')?.bootId]).toEqual([true, 'real']);
});

test('a machine that boots again and again holds a few claims, and its boot-once stays spent', () => {
  const given = { parts: ['kernel'], armedAt: 7, revision: 1 } as Claim['given'];
  const claims = new Claims([claimOf('spent', KNOWN, { given, received: { vmlinuz: 'kernel' } })]);
  for (let number = 0; number < 50; number++) claims.add(claimOf(`${number}`, KNOWN));
  expect(Array.from({ length: 50 }, (_, number) => claims.of(`${number}`)).filter(Boolean)).toHaveLength(BOOTS_PER_MAC);
  expect(claims.factsOf({ mac: KNOWN }, 1, Date.now()).lately?.spentArmedAt).toBe(7);
});

test("strangers' choices do not push out a known Mac's", () => {
  const selections = Object.assign(new Selections(), { known: knowing(KNOWN) });
  for (let number = -1; number <= MAX_SELECTIONS; number++)
    selections.add({ mac: number < 0 ? KNOWN : `${number}`, model: '', bsdpId: 1, at: 1 });
  expect([selections.of(KNOWN, ''), selections.of('0', '')]).toEqual([1, undefined]);
});

test('a flood cannot make itself known by taking leases', () => {
  const known = new KnownMacs();
  const macs = Array.from({ length: 2 * NEW_BOOTS_AT_ONCE }, (_, number) => `${number}`);
  for (const mac of macs) known.noteLease(mac, 1000);
  expect(macs.filter((mac) => known.has(mac))).toHaveLength(NEW_BOOTS_AT_ONCE);
});

test("a known machine's DISCOVER passes a full queue", () => {
  const turns: (() => void)[] = [];
  const answered: string[] = [];
  const triage = new Triage(new Drops(), (turn) => turns.push(turn), knowing(KNOWN));
  const options = [{ code: Option.MessageType, data: Buffer.of(MessageType.Discover) }];
  const send = (mac: string) => triage.take(encodeDhcp(requestFrom(mac, { options })), '', () => answered.push(mac));
  for (let number = 0; number < MAX_WAITING + 100; number++) send(macOf(number));
  send(KNOWN);
  for (const turn of turns.splice(0)) turn();
  expect(answered).toContain(KNOWN);
  expect(answered.length).toBeLessThan(100);
});
