import type { PacketRoute } from '@bootline/capture';
import { expect, it } from 'vitest';
import { mintBootId } from '../boot-id.ts';
import type { TrackedBoot } from '../dhcp/boot-tracker.ts';
import { Grants } from '../files/grants.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { Endpoint } from '../runtime/endpoints.ts';
import { DhcpTap } from './dhcp-tap.ts';
import { MAX_BYTES_PER_BOOT, MAX_PACKETS_PER_BOOT, PacketLog, PACKETS_AT_ONCE } from './packet-log.ts';

const route: PacketRoute = {
  service: 'dhcp',
  direction: 'in',
  client: { address: '0.0.0.0', port: 68 },
  server: { address: '255.255.255.255', port: 67 },
};
const newLog = () => new PacketLog('stream', () => undefined);

function request(xid: number, { secs = 0, length = 300 } = {}) {
  const bytes = Buffer.alloc(length);
  bytes.writeUInt32BE(xid, 4);
  bytes.writeUInt16BE(secs, 8);
  return bytes;
}

it('writes a retransmitted packet once, and then its count', () => {
  const log = newLog();
  log.add('boot', route, request(1), 1000);
  const [first] = log.takeDue(1000);
  for (const secs of [4, 8]) log.add('boot', route, request(1, { secs }), 1000 * secs);
  expect(log.takeDue(9000)).toEqual([{ bootId: 'boot', id: first?.id, at: 1000, lastAt: 8000, count: 3 }]);
  expect(log.idle).toBe(true);
});

it.each([
  ['packets of a boot', { boots: 1, length: 300, kept: MAX_PACKETS_PER_BOOT }],
  ['bytes of a boot', { boots: 1, length: 8192, kept: MAX_BYTES_PER_BOOT / 8192 }],
  ['packets at once', { boots: 500, length: 12, kept: PACKETS_AT_ONCE }],
])('only counts what is past the limit on %s', (_, { boots, length, kept }) => {
  const log = newLog();
  for (let xid = 0; xid < kept + 1000; xid++) log.add(`boot-${xid % boots}`, route, request(xid, { length }), 1000);
  const lines = log.takeDue(Infinity);
  const leftOut = lines.filter(({ bytes }) => !bytes);
  expect(lines.length - leftOut.length).toBe(kept);
  expect(leftOut.map(({ count }) => count)).toEqual(Array(boots).fill(1000 / boots));
});

it('spools nothing for a boot that a flood keeps out of the history', () => {
  const linesFor = (recorded: boolean) => {
    const packets = newLog();
    const tracker = { latest: () => ({ id: 'boot', lastAt: 1000, recorded }) as TrackedBoot };
    const endpoint = { kind: 'dhcp', address: '127.0.0.1', port: 67 } as Endpoint;
    new DhcpTap({ packets } as WorkerContext, tracker, endpoint).receive(
      request(1),
      route.client,
      1000,
      () => undefined,
    );
    return packets.takeDue(Infinity).length;
  };
  expect([linesFor(true), linesFor(false)]).toEqual([1, 0]);
});

it('spools no grant or pass that would admit anyone, in any letter case', () => {
  const grants = new Grants(Buffer.alloc(32, 1));
  const bootId = mintBootId(Date.now());
  const grant = grants.issue(bootId, { serial: 1, version: 1 }, null);
  const pass = grants.issuePass(bootId, '02:00:00:00:00:01', null);
  const spooled = (name: string) => {
    const log = newLog();
    log.add(bootId, { ...route, service: 'tftp' }, Buffer.from(`\0\x01${name}\0octet\0`), 1000);
    return Buffer.from(log.takeDue(1000)[0]?.bytes ?? '', 'base64').toString();
  };
  for (const signed of [grant, pass, grant.toUpperCase()]) {
    for (const name of [`${signed}/a`, `\\${signed}\\a`, `start/${signed}.ipxe`])
      expect(spooled(name)).toContain(name.replace(signed.slice(-12), '*'.repeat(12)));
  }
});
