import assert from 'node:assert/strict';
import { isIPv4 } from 'node:net';
import { readImport } from '@bootline/importers';

export async function fuzz(bytes: Buffer): Promise<void> {
  // Every include names the file itself, which also makes a loop.
  const { machines, networks = [] } = await readImport(bytes, { readInclude: async (name) => [{ name, bytes }] });
  const macs = machines.flatMap((machine) => machine.macs);
  for (const mac of macs) assert.match(mac, /^[\da-f]{2}(:[\da-f]{2}){5}$/);
  assert.equal(new Set(macs).size, macs.length);
  for (const { address } of machines) assert.ok(address === null || isIPv4(address));
  for (const { cidr } of networks) assert.match(cidr, /^[\d.]+\/\d\d?$/);
}
