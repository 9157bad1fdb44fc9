import { type BsdpRequest, replyDestination } from '@bootline/bsdp';
import { NO_ADDRESS, parseIpv4, type Rejection } from '@bootline/dhcp';
import { isBroadcastOf } from '@bootline/dhcp/internal';
import type { WorkerConfig } from '../config.ts';
import type { Place } from '../place.ts';

export interface Peer {
  address: string;
  port: number;
}

/** A request, where it was heard, and where its answer belongs. */
export interface Arrival {
  request: BsdpRequest;
  place: Place;
  replyTo: Peer;
}

const FIRST_UNPRIVILEGED_PORT = 1024;
const FIRST_MULTICAST_ADDRESS = 0xe0000000;

const isLoopback = (address: string): boolean => address.startsWith('127.');

export function isOurs({ link }: Place, address: string): boolean {
  return isLoopback(address) || link.addresses.some((own) => own.address === address);
}

/** Works out where the answer goes, and refuses a request that would send it somewhere it must not go. */
export function routeRequest(
  request: BsdpRequest,
  source: Peer,
  place: Place,
  config: Pick<WorkerConfig, 'loopbackOnly'>,
): Arrival | Rejection {
  const { mac, packet, replyPort } = request;
  const inform = request.type === 'list' || request.type === 'select';
  // On loopback there is no broadcast and no relay port, so an offer goes straight back.
  const replyTo = config.loopbackOnly && !inform ? source : replyDestination(request);

  if (config.loopbackOnly && !isLoopback(replyTo.address)) {
    const message = `${mac} wants its answer at ${replyTo.address}. Name an --interface to answer beyond loopback.`;
    return { reason: 'beyond-loopback', message };
  }
  const broadcastOffer = !inform && packet.giaddr === NO_ADDRESS;
  if (
    !broadcastOffer &&
    (!isOneHost(replyTo.address, place.network.cidr) || (isLoopback(replyTo.address) && !isOurs(place, source.address)))
  ) {
    return {
      reason: 'bad-reply-address',
      message: `${mac} wants its answer at ${replyTo.address}, which no Mac can have.`,
    };
  }
  // Apple's rule keeps unprivileged programs from choosing a Mac's startup disk. A probe on this host is exempt.
  const exempt = isOurs(place, source.address) && isOurs(place, replyTo.address);
  if (replyTo.port === 0 || (inform && (replyPort ?? 0) >= FIRST_UNPRIVILEGED_PORT && !exempt)) {
    return {
      reason: 'bad-reply-port',
      message: `${mac} wants its answer on port ${replyTo.port}; it must be 1 to 1023.`,
    };
  }
  return { request, place, replyTo };
}

export function isOneHost(address: string, cidr: string): boolean {
  const value = parseIpv4(address) ?? 0;
  return value > 0 && value < FIRST_MULTICAST_ADDRESS && !isBroadcastOf(cidr, value);
}
