import { isIP } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TrustedProxies } from './proxies.ts';

const proxies = new TrustedProxies([
  { address: '10.0.0.0', prefix: 8 },
  { address: '::1', prefix: 128 },
]);

test.each([
  ['192.0.2.1', '198.51.100.1', '192.0.2.1'],
  ['::ffff:10.0.0.1', '198.51.100.1, 192.0.2.1:5000, 10.0.0.2', '192.0.2.1'],
  ['::1', '[2001:db8::1]:443', '2001:db8::1'],
  ['10.0.0.1', '192.0.2.1, unknown', '10.0.0.1'],
  ['::ffff:10.0.0.1', '', '10.0.0.1'],
])('from %s, forwarded for "%s", the client is %s', (peer, header, client) => {
  expect(proxies.clientBehind(peer, header)).toBe(client);
});

test('what a client writes never counts, and the result is always an address', () => {
  fc.assert(
    fc.property(fc.oneof(fc.string(), fc.ipV4(), fc.ipV6()), (written) => {
      expect(proxies.clientBehind('10.0.0.1', `${written}, 192.0.2.1`)).toBe('192.0.2.1');
      expect(isIP(proxies.clientBehind('10.0.0.1', written))).not.toBe(0);
    }),
    { seed: 1 },
  );
});
