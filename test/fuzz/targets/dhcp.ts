import assert from 'node:assert/strict';
import { dissect, maskSecrets } from '@bootline/capture';
import { decodeDhcp, encodeDhcp, readDhcpRequest, replyTo } from '@bootline/dhcp';
import { readPxeRequest } from '@bootline/pxe';

export function fuzz(bytes: Buffer): void {
  assert.equal(maskSecrets('dhcp', bytes).length, bytes.length);
  dissect('dhcp', bytes);
  const decoded = decodeDhcp(bytes);
  if (!decoded.ok) return;
  const { packet } = decoded;
  readDhcpRequest(packet);
  readPxeRequest(packet, 'dhcp');
  readPxeRequest(packet, 'boot-server');

  const reply = decodeDhcp(encodeDhcp(replyTo(packet)));
  assert.ok(reply.ok && reply.packet.xid === packet.xid && reply.packet.chaddr === packet.chaddr);
}
