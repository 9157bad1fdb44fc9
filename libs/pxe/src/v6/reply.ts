import { MessageType6, Option6, encodeDhcp6 } from '@bootline/dhcp';
import type { DhcpOption } from '@bootline/dhcp';
import {
  Status6,
  parseIpv6,
  dnsOption6,
  iaNaOption,
  statusOption6,
  vendorClassOption6,
  type IaAddress,
} from '@bootline/dhcp/internal';
import type { Pxe6Request } from './request.ts';
import { duidCarryingMac } from './server-duid.ts';

export interface Pxe6Answer {
  serverDuid: Buffer;
  /** `tftp://[address]/path` or `http://[address]:port/path`. Not used for a release or a decline. */
  url: string;
  /** Undefined as a proxy, which gives boot information only. */
  address: string | undefined;
  /** IPv4 addresses among them are left out. */
  dns?: string[];
}

/** Seconds. The address is the machine's for good, so these only say when a long-lived client asks again. */
const TIMES = { renewAfter: 1800, rebindAfter: 2880, preferredFor: 3600, validFor: 7200 } as const;
/** Intel's number, which the UEFI specification gives to both vendor classes and EDK2 checks. */
const UEFI_ENTERPRISE = 343;
/** A client takes such an offer at once, where it would collect others for four seconds. */
const HIGHEST_PREFERENCE: DhcpOption = { code: Option6.Preference, data: Buffer.of(255) };

/** The datagram for the sender's address and port, or undefined for silence. */
export function pxe6Reply(request: Pxe6Request, answer: Pxe6Answer): Buffer | undefined {
  const { step, xid, clientDuid, mac } = request;
  const proxyDuid = duidCarryingMac(answer.serverDuid, mac);
  const named = request.serverDuid;
  if (named && !named.equals(answer.serverDuid) && !named.equals(proxyDuid)) return undefined;

  const body = replyBody(request, answer);
  if (!body) return undefined;
  const ownDuid = named ?? (step === 'solicit' && answer.address === undefined ? proxyDuid : answer.serverDuid);
  return encodeDhcp6({
    type: step === 'solicit' ? MessageType6.Advertise : MessageType6.Reply,
    xid,
    options: [{ code: Option6.ClientId, data: clientDuid }, { code: Option6.ServerId, data: ownDuid }, ...body],
  });
}

function replyBody(request: Pxe6Request, answer: Pxe6Answer): DhcpOption[] | undefined {
  const { step, associations, ipxe } = request;
  const { address } = answer;
  const assigned = (): DhcpOption[] => [...assignments(request, address), ...bootOptions(request, answer)];
  switch (step) {
    case 'solicit':
      if (address !== undefined) return [HIGHEST_PREFERENCE, ...assigned()];
      // iPXE knows no proxy over IPv6: it discards an offer that has no address.
      return ipxe ? undefined : bootOptions(request, answer);
    case 'rebind':
      // Every server hears a rebind, and only the one whose address it holds should answer.
      return associations[0]?.addresses.some((held) => held.address === address) ? assigned() : undefined;
    case 'request':
    case 'renew':
    case 'information':
      return assigned();
    case 'release':
    case 'decline':
      return [statusOption6(Status6.Success, 'Done')];
  }
}

/** A machine has one address, which goes to its first association. */
function assignments({ associations, step }: Pxe6Request, address: string | undefined): DhcpOption[] {
  const { renewAfter, rebindAfter, preferredFor, validFor } = TIMES;
  return associations.map(({ iaid, addresses: held }, position) => {
    if (address === undefined || position > 0) {
      const refusal = statusOption6(Status6.NoAddrsAvail, 'No address');
      return iaNaOption({ iaid, renewAfter: 0, rebindAfter: 0, addresses: [] }, refusal);
    }
    const addresses: IaAddress[] = [{ address, preferredFor, validFor }];
    // After a change of prefix, lifetimes of zero make the client drop its old address (RFC 8415 section 18.3.4).
    const stale = step === 'renew' ? held.find((entry) => entry.address !== address) : undefined;
    if (stale) addresses.push({ address: stale.address, preferredFor: 0, validFor: 0 });
    return iaNaOption({ iaid, renewAfter, rebindAfter, addresses });
  });
}

function bootOptions({ transport, ipxe }: Pxe6Request, { url, address, dns = [] }: Pxe6Answer): DhcpOption[] {
  const options: DhcpOption[] = [{ code: Option6.BootFileUrl, data: Buffer.from(url) }];
  // "PXEClient" sends EDK2 on to port 4011, so only a proxy, whose offer would be ignored without it, says that.
  const vendorClass = transport === 'http' ? 'HTTPClient' : address === undefined && !ipxe ? 'PXEClient' : undefined;
  // EDK2's HTTP boot reads the URL up to a NUL, which the option lacks. The first byte of this option's code is one.
  if (vendorClass) options.push(vendorClassOption6({ enterprise: UEFI_ENTERPRISE, classes: [vendorClass] }));
  const servers = dns.filter((server) => parseIpv6(server));
  if (servers.length > 0) options.push(dnsOption6(servers));
  return options;
}
