// Causes in a machine's search for an address.
import { type BootEvent, type Client, type EventOf, eventsOfType } from '../events.ts';
import { type Cause, times } from './cause.ts';
import { causeOfRefusedAddress } from './refusals.ts';

export function causeOfAddress({ detail: { outcome, pool, refusal }, count }: EventOf<'address'>): Cause | undefined {
  if (refusal) return causeOfRefusedAddress(refusal);
  const asked = `It asked for an address ${times(count)}`;
  if (outcome === 'exhausted') {
    return {
      code: 'pool-exhausted',
      message: `${asked}, and our pool${pool ? `, ${pool},` : ''} has none free.`,
      fix: 'Widen the pool, release leases that are no longer used, or shorten the lease time.',
    };
  }
  if (outcome === 'database-away') {
    return {
      code: 'no-address',
      message: `${asked} while the database was away, when only reservations and running leases are served.`,
      fix: 'Start it again. With a reserved address it would also boot during an outage.',
    };
  }
  if (outcome !== 'no-reservation') return undefined;
  return {
    code: 'no-address',
    message: `${asked}. This network gives addresses to known machines only, and it has no reservation.`,
    fix: 'Reserve an address on its machine page.',
  };
}

/** Firmware and iPXE each ask for an address, and either may go without. */
export function causeOfNoAddress(events: readonly BootEvent[], client: Client): Cause | undefined {
  const news = eventsOfType(events, 'address');
  const takenAt = news.findLast(({ detail }) => detail.client.address !== null)?.lastAt;
  const requests = eventsOfType(events, 'pxe-request', 'bsdp-discover');
  const latest = requests.at(-1);
  const ipxeKeepsAsking =
    latest?.detail.type === 'pxe-request' &&
    latest.detail.asker === 'ipxe' &&
    latest.detail.client.address === null &&
    latest.count > 1 &&
    latest.at > (takenAt ?? Infinity) &&
    eventsOfType(events, 'script').length === 0;
  if (client.address !== null && !ipxeKeepsAsking) return undefined;

  const count = ipxeKeepsAsking ? latest.count : requests.reduce((sum, request) => sum + request.count, 0);
  const asked = `${ipxeKeepsAsking ? 'iPXE' : 'It'} asked for an address ${times(Math.max(count, 1))}`;
  const offer = news.findLast(({ detail }) => detail.outcome === 'offered');
  if (offer) {
    return {
      code: 'no-address',
      message: `${asked}, and never took ${offer.detail.offered}, which we offered. Probably our offers do not reach it.`,
      fix: "Allow UDP from this server's port 67 to port 68, and mark its switch port as trusted for DHCP snooping.",
    };
  }
  return {
    code: 'no-address',
    message: `${asked}, and never came back with one. Probably no DHCP server answered it.`,
    fix: "Check this network's DHCP server and its free addresses. If there is none, set the network to mode pool. Behind a relay, first add its subnet as a network.",
  };
}

/** A PC does not say which boot server it chose. It shows in whose offer it takes, and in what it then leaves out. */
export function causeOfOtherOffer(events: readonly BootEvent[], client: Client): Cause | undefined {
  const taken = eventsOfType(events, 'address').findLast(({ detail }) => detail.client.address !== null);
  const request = eventsOfType(events, 'pxe-request').at(-1)?.detail;
  if (!taken?.detail.server || !request) return undefined;
  if (eventsOfType(events, 'transfer', 'script').some(({ lastAt }) => lastAt >= taken.lastAt)) return undefined;

  const took = `It took the address ${taken.detail.client.address} from ${taken.detail.server}`;
  if (taken.detail.rival) {
    return {
      code: 'other-server',
      message: `${took} instead of our offer, and so never used our boot reply.`,
      fix: `Stop the DHCP server at ${taken.detail.server}, or set this network to mode proxy to work beside it.`,
    };
  }
  // UEFI firmware that takes a proxy's offer always asks it again. It prefers an offer with both address and file.
  const mustAskAgain = client.firmware.startsWith('uefi') && request.asker === 'firmware' && request.via === undefined;
  const didAsk = eventsOfType(events, 'pxe-request').some(({ detail }) => detail.via === 'boot-server');
  if (!mustAskAgain || didAsk || eventsOfType(events, 'transfer').length > 0) return undefined;
  return {
    code: 'other-server',
    message: `${took}, and never asked for our boot file on port 4011. Probably it chose another boot server.`,
    fix: `Remove the boot file (options 66 and 67) from ${taken.detail.server}, and stop any other PXE server. If there is neither, allow UDP port 4011.`,
  };
}
