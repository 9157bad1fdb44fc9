import { expect, it } from 'vitest';
import { adviceFor } from './advice.ts';
import { bootSinceArming } from './current-boot.ts';

const at = (second: number) => new Date(second * 1000).toISOString();

it('is certain only of a DHCP server that was heard, or that leased our own address', () => {
  const heard = { otherServers: [{ address: '192.0.2.1', lastHeardAt: at(0) }] };
  const silent = { otherServers: [] };
  expect(adviceFor(heard, { name: 'eth0', dynamic: false })).toMatchObject({
    certain: true,
    finding: expect.stringContaining('192.0.2.1'),
  });
  expect(adviceFor(silent, { name: 'eth0', dynamic: true }).certain).toBe(true);
  for (const dynamic of [false, null]) expect(adviceFor(silent, { name: 'eth0', dynamic }).certain).toBe(false);
});

it.each([
  ['an earlier success', 1, 2, 'initrd', false],
  ['firmware that goes on asking', 1, 9, 'asked', false],
  ['firmware that was still asking, and is answered', 1, 9, 'loader', true],
  ['a later start', 8, 9, 'asked', true],
] as const)('of a machine armed in second 5, %s', (_what, started, last, stage, shown) => {
  const boot = { startedAt: at(started), lastEventAt: at(last), stage };
  expect(bootSinceArming({ bootOnce: 'image', bootOnceArmedAt: at(5) }, boot)).toBe(shown ? boot : undefined);
});
