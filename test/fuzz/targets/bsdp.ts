import assert from 'node:assert/strict';
import { decodeDhcp, readBsdpReply } from '@bootline/bsdp';
import { readBsdpRequest } from '@bootline/bsdp';
import { dissect } from '@bootline/capture';
import { glanceAtSender, looksLikeDiscover, looksLikeList } from '../../../libs/workers/src/dhcp/glance.ts';

export function fuzz(bytes: Buffer): void {
  glanceAtSender(bytes);
  looksLikeDiscover(bytes);
  looksLikeList(bytes);
  const decoded = decodeDhcp(bytes);
  if (!decoded.ok) return;
  const { xid, chaddr, ciaddr } = decoded.packet;
  dissect('dhcp', bytes);
  readBsdpReply(bytes, { xid, mac: chaddr, address: ciaddr });

  const reading = readBsdpRequest(decoded.packet);
  if (reading.kind !== 'bsdp') return;
  const { type, serverId, maxPayload } = reading.request;
  assert.ok(type !== 'select' || serverId !== undefined);
  assert.ok(maxPayload >= 512 && maxPayload <= 8192);
}
