import assert from 'node:assert/strict';
import { dissect, maskSecrets } from '@bootline/capture';
import { decodeDhcp6, encodeDhcp6 } from '@bootline/dhcp';
import { readPxe6Request } from '@bootline/pxe';

export function fuzz(bytes: Buffer): void {
  assert.equal(maskSecrets('dhcpv6', bytes).length, bytes.length);
  dissect('dhcpv6', bytes);
  // Only the first of these addresses holds a MAC address.
  for (const source of ['fe80::5054:ff:fe12:3456', 'fe80::1']) readPxe6Request(bytes, source);
  const decoded = decodeDhcp6(bytes);
  if (decoded.ok) assert.ok(encodeDhcp6(decoded.packet).equals(bytes));
}
