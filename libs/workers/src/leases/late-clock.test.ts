import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decodeDhcp, type Lease } from '@bootline/dhcp';
import { DEFAULT_NETWORK_SETTINGS, emptySnapshot, IndexedSnapshot } from '@bootline/policy';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Claims } from '../claims.ts';
import { AddressService } from './address-service.ts';
import { renewalLogDir } from './renewal-drain.ts';

const MINUTE = 60_000;
const YEAR = 365 * 24 * 60 * MINUTE;
const STORED_AT = Date.UTC(2026, 0, 1);
const pool = { first: '192.0.2.100', last: '192.0.2.110' };
const network = { ...DEFAULT_NETWORK_SETTINGS, id: 'lab', cidr: '192.0.2.0/24', mode: 'pool' as const, pool };
const lease: Lease = {
  ...{ address: pool.first, networkId: 'lab', clientKey: '', mac: '02:00:00:00:00:01', hostName: null },
  ...{ state: 'active', updatedAt: STORED_AT, expiresAt: STORED_AT + 60 * MINUTE },
};

function discover() {
  const bytes = Buffer.alloc(300);
  bytes.set([1, 1, 6]);
  bytes.set([2, 0, 0, 0, 0, 1], 28);
  bytes.set([99, 130, 83, 99, 53, 1, 1, 255], 236);
  const decoded = decodeDhcp(bytes);
  if (!decoded.ok) throw new Error('The DISCOVER was not read.');
  return decoded.packet;
}

test('a host that starts in the past during an outage promises no more than the stored lease allows', async () => {
  vi.useFakeTimers({ now: STORED_AT - YEAR, toFake: ['Date', 'performance', 'setInterval'] });
  const spoolDir = mkdtempSync(join(tmpdir(), 'bootline-late-'));
  mkdirSync(renewalLogDir(spoolDir));
  const context = {
    config: { spoolDir, leaseStore: 'database', links: [], nodeId: 'a' },
    snapshot: new IndexedSnapshot({ ...emptySnapshot(), networks: [network] }),
    claims: new Claims(),
    drops: { add: () => undefined },
  };
  const service = new AddressService(context as never, 'a-dhcp-1', [lease], () => undefined);
  onTestFinished(async () => {
    await service.stop();
    vi.useRealTimers();
    rmSync(spoolDir, { recursive: true });
  });
  service.receive({ type: 'database', away: true });
  const minutesOffered = () => {
    let minutes: number | undefined;
    const send = (reply: Buffer) => (minutes = reply.readUInt32BE(reply.indexOf(Buffer.of(51, 4), 240) + 2) / 60);
    const request = { packet: discover(), network, serverId: '192.0.2.1', boot: () => undefined, report() {}, send };
    service.handle(request as never);
    return minutes;
  };

  // The term ends nine tenths of a quarter of an hour after the stored hour.
  vi.advanceTimersByTime(50 * MINUTE);
  expect(minutesOffered()).toBe(23.5);
  // NTP then sets it right, and the stored expiry counts again.
  vi.setSystemTime(STORED_AT + 55 * MINUTE);
  expect(minutesOffered()).toBe(18.5);
  vi.advanceTimersByTime(19 * MINUTE);
  expect(minutesOffered()).toBeUndefined();
});
