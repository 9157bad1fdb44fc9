import type { Rejection } from '@bootline/dhcp';
import { handsOutAddresses } from '@bootline/policy';
import { addressFromMac, pxe6Reply, readPxe6Request, serverDuid } from '@bootline/pxe';
import type { Link } from '../config.ts';
import type { Peer } from '../dhcp/arrival.ts';
import { PARKED, type Parked } from '../outside/outside.ts';
import { placeOf, reachedAt } from '../place.ts';
import type { PcBoot } from '../pxe/pc-boot.ts';
import type { WorkerContext } from '../runtime/context.ts';

/** Answers firmware that boots over IPv6, and nobody else. Its address comes from its MAC, so no lease is kept. */
export function answerDhcp6(
  context: WorkerContext,
  pcs: PcBoot,
  link: Link,
  bytes: Buffer,
  source: Peer,
  send: (reply: Buffer, to: Peer) => void,
  resume: () => void,
): Rejection | Parked | undefined {
  const reading = readPxe6Request(bytes, source.address);
  if (reading.kind === 'invalid') return reading;
  const [own] = link.addresses6;
  if (reading.kind === 'other' || !own)
    return { reason: 'not-netboot', message: 'It is not asking to boot from the network.' };

  const { request } = reading;
  const place = reachedAt(context, placeOf(context, link, link.addresses[0].address), own.address);
  const { mode } = place.network;
  const known = context.snapshot.machinesLike(request.mac).some((machine) => machine.address !== null);
  const ours = handsOutAddresses(mode) && (mode === 'pool' || known);
  const address = ours ? addressFromMac(own.address, own.prefixLength, request.mac) : undefined;

  const answer = (url: string): void => {
    const reply = pxe6Reply(request, { serverDuid: serverDuid(context.config.nodeId), url, address });
    if (reply) send(reply, source);
  };
  // A machine that gives its address back is leaving the firmware, and must not look like a new boot.
  if (request.step === 'release' || request.step === 'decline') {
    if (mode !== 'watch') answer('');
    return undefined;
  }

  const step = request.step === 'solicit' ? 'discover' : 'request';
  const asker = { ...request, address: address ?? null, watched: mode === 'watch' };
  const outside = context.outside?.wordOrPark(asker, resume);
  if (outside === PARKED) return outside;
  const file = pcs.plan({ ...asker, step }, place, Date.now(), outside)?.fileFor(address ?? null);
  if (file !== undefined) answer(file.includes('://') ? file : `${place.urls.tftp}/${file.replace(/^\//, '')}`);
  return undefined;
}
