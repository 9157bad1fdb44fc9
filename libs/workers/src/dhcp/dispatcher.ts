import type { BsdpRequest } from '@bootline/bsdp';
import { PROBE_USER_CLASS } from '@bootline/bsdp/internal';
import {
  type DhcpPacket,
  MAX_FILE_BYTES,
  MessageType,
  messageTypeOf,
  NO_ADDRESS,
  Op,
  Option,
  optionAddress,
  type Rejection,
} from '@bootline/dhcp';
import { handsOutAddresses, type OutsideWord } from '@bootline/policy';
import { bootFields, proxyReply, type PxeRequest, readPxeRequest } from '@bootline/pxe';
import { PARKED, type Parked } from '../outside/outside.ts';
import { ownAddressesOf } from '../own-addresses.ts';
import { type Place, placeOf } from '../place.ts';
import type { PcBoot, PcPlan } from '../pxe/pc-boot.ts';
import type { DhcpGate } from '../pybootd/dhcp-gate.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { Endpoint } from '../runtime/endpoints.ts';
import { isSwitchedOff, refusalFile } from '../smee/dhcp.ts';
import { type AddressNews, noteAddress, noteSystem } from './address-notes.ts';
import { isOneHost, isOurs, type Peer, routeRequest } from './arrival.ts';
import type { BootTracker } from './boot-tracker.ts';
import { askerOf, type NetBoot } from './netboot.ts';
import { RequestReader } from './request-reader.ts';

export interface Responders {
  tracker: BootTracker;
  netboot: NetBoot;
  pcs: PcBoot;
  /** Only in pybootd's place. */
  gate?: DhcpGate;
}

/** One request, with the ways to answer it. */
interface Incoming {
  packet: DhcpPacket;
  source: Peer;
  place: Place;
  now: number;
  /** Handles it once more, after it was parked. */
  resume: () => void;
}

const given = (address: string): string | undefined => (address === NO_ADDRESS ? undefined : address);

/** Decides who answers each packet on port 67 or 4011: NetBoot, PXE, the address server, several, or nobody. */
export class Dispatcher {
  private readonly reader = new RequestReader();

  constructor(
    private readonly context: WorkerContext,
    private readonly responders: Responders,
    private readonly endpoint: Endpoint,
    private readonly send: (reply: Buffer, to: Peer) => void,
  ) {}

  /** A packet that is parked has changed nothing, and `resume` is called when its outside API has answered. */
  receive(bytes: Buffer, source: Peer, resume: () => void): Rejection | Parked | undefined {
    const reading = this.reader.read(bytes);
    if ('reason' in reading) return reading;
    const { packet, bsdp } = reading;
    if (packet.op !== Op.Request)
      return { reason: 'not-a-request', message: `The packet's op is ${packet.op}, not 1.` };

    const relay = given(packet.giaddr);
    const place = placeOf(
      this.context,
      this.endpoint.link,
      relay ?? given(packet.ciaddr) ?? given(source.address),
      relay !== undefined,
    );
    if (place.network.mode === 'off') return undefined;
    if (relay && !isOneHost(relay, place.network.cidr)) {
      return {
        reason: 'bad-reply-address',
        message: `${packet.chaddr} names ${relay} as its relay, which no relay can be.`,
      };
    }
    const incoming = { packet, source, place, now: Date.now(), resume };
    if (this.endpoint.kind === 'pxe') return this.answerAsProxy(incoming, this.pxeIn(incoming, 'boot-server'));

    const fault =
      bsdp.kind === 'bsdp' ? this.answerMac(incoming, bsdp.request) : bsdp.kind === 'invalid' ? bsdp : undefined;
    if (fault === PARKED) return fault;
    // BSDP's INFORMs are all its own. Its DISCOVER and REQUEST also ask for an address.
    if (bsdp.kind !== 'other' && messageTypeOf(packet) === MessageType.Inform) {
      // A LIST names no server and asks for no address.
      if (bsdp.kind === 'bsdp' && bsdp.request.type === 'select') this.overhear(incoming, true);
      return fault;
    }

    const pxe = bsdp.kind === 'other' ? this.pxeIn(incoming, 'dhcp') : undefined;
    if (pxe === PARKED) return pxe;
    const gate = handsOutAddresses(place.network.mode) ? this.responders.gate : undefined;
    const word = pxe ? pxe.outside : gate?.wordForSystem(incoming);
    if (word === PARKED) return word;
    const booting = pxe !== undefined || bsdp.kind === 'bsdp';
    this.overhear(incoming, booting);
    if (isFromSystem(packet, bsdp.kind)) noteSystem(this.context, this.responders.tracker, packet.chaddr, incoming.now);
    // The probe takes no lease, so it is answered as a proxy would, whatever the mode.
    if (handsOutAddresses(place.network.mode) && !pxe?.plan?.test) this.giveAddress(incoming, pxe, booting, word);
    else if (bsdp.kind === 'other') return this.answerAsProxy(incoming, pxe);
    return fault;
  }

  private answerMac({ source, place, now, resume }: Incoming, request: BsdpRequest): Rejection | Parked | undefined {
    if (!place.network.services.bsdp) return undefined;
    const arrival = routeRequest(request, source, place, this.context.config);
    if ('reason' in arrival) return arrival;
    let outside: OutsideWord | Parked | undefined;
    // A DISCOVER has no address to ask about, and may be waiting for its lease. The Mac lists next.
    if (request.type === 'list' || request.type === 'select')
      outside = this.context.outside?.wordOrPark(askerOf(request), resume);
    if (outside === PARKED) return outside;
    const reply = this.responders.netboot.answer(arrival, now, outside);
    if (reply) this.send(reply, arrival.replyTo);
    return undefined;
  }

  private pxeIn(
    { packet, source, place, now, resume }: Incoming,
    port: 'dhcp' | 'boot-server',
  ): Pxe | Parked | undefined {
    const request = readPxeRequest(packet, port);
    const { services, mode } = place.network;
    // BOOTP has one reply for both the address and the file, so there is no such thing as a proxy for it.
    const served = request?.step === 'bootp' ? services.bootp && mode !== 'proxy' : services.pxe;
    if (!request || !served) return undefined;
    // The probe takes no lease, and fetches from the address that it already has.
    const isProbe = request.userClass?.includes(PROBE_USER_CLASS) && !given(packet.giaddr);
    const address = given(isProbe ? source.address : packet.ciaddr) ?? null;
    const outside = this.context.outside?.wordOrPark({ ...request, address, watched: mode === 'watch' }, resume);
    if (outside === PARKED) return outside;
    return {
      request,
      outside,
      plan: this.responders.pcs.plan({ ...request, xid: packet.xid, address }, place, now, outside),
    };
  }

  private answerAsProxy(incoming: Incoming, pxe: Pxe | Parked | undefined): Rejection | Parked | undefined {
    if (pxe === PARKED) return pxe;
    const { packet, source, place } = incoming;
    if (!pxe) return { reason: 'not-netboot', message: `${packet.chaddr} is not asking to boot from the network.` };
    const file = pxe.plan?.fileFor(given(packet.ciaddr) ?? null);
    const reply =
      file !== undefined && proxyReply(pxe.request, { serverId: place.serverId, tftpAddress: place.tftpAddress, file });
    if (reply) this.reply(incoming, reply.bytes, reply.to === 'sender' ? source : reply.to);
    return undefined;
  }

  private giveAddress(incoming: Incoming, pxe: Pxe | undefined, booting: boolean, word: OutsideWord | undefined): void {
    if (word?.closed) return;
    const { packet, place } = incoming;
    const { network, link, serverId, tftpAddress } = place;
    if (messageTypeOf(packet) === undefined && !network.services.bootp) return;
    if (isSwitchedOff(this.context, packet.chaddr)) return;
    const otherwise =
      pxe && (pxe.request.step === 'bootp' ? ownChoice(packet) : refusalFile(this.context, packet.chaddr));
    this.context.addresses?.handle({
      packet,
      network,
      link,
      serverId,
      ...this.responders.gate?.termsFor(incoming, word, pxe?.request),
      device: this.endpoint.device,
      boot(address) {
        const file = pxe?.plan?.fileFor(address) ?? otherwise;
        return pxe && file !== undefined ? bootFields(pxe.request, { serverId, tftpAddress, file }) : undefined;
      },
      send: (bytes, to) => this.reply(incoming, bytes, to),
      report: (outcome) => {
        const address = 'address' in outcome ? outcome.address : null;
        this.note(incoming, { mac: packet.chaddr, address, outcome: outcome.kind, booting });
      },
    });
  }

  /** A broadcast REQUEST shows which server a machine chose, and which address it is about to have. */
  private overhear(incoming: Incoming, booting: boolean): void {
    const { packet, place } = incoming;
    const own = ownAddressesOf(this.context.config);
    const ourIds = own.includes(place.serverId) ? own : [place.serverId, ...own];
    this.context.addresses?.overhear(packet, place.network, ourIds);
    if (messageTypeOf(packet) !== MessageType.Request) return;
    const address = optionAddress(packet, Option.RequestedAddress);
    const server = optionAddress(packet, Option.ServerIdentifier);
    const toUs = handsOutAddresses(place.network.mode) && ourIds.includes(server ?? place.serverId);
    if (!address || toUs) return;
    this.note(incoming, {
      mac: packet.chaddr,
      address,
      outcome: 'overheard',
      server:
        server && !ourIds.includes(server) && !this.context.snapshot.siblingAddresses.includes(server)
          ? server
          : undefined,
      booting,
      unconfirmed: server === undefined,
    });
  }

  private note({ place }: Incoming, news: AddressNews): void {
    noteAddress(this.context, this.responders.tracker, place, news, Date.now());
  }

  private reply({ packet, source, place }: Incoming, bytes: Buffer, to: Peer): void {
    // Loopback has no broadcast, and a probe on this host should not need port 68.
    const local = this.context.config.loopbackOnly || (isOurs(place, source.address) && !given(packet.giaddr));
    this.send(bytes, local ? source : to);
  }
}

interface Pxe {
  request: PxeRequest;
  outside: OutsideWord | undefined;
  /** Undefined when it gets no boot reply. */
  plan: PcPlan | undefined;
}

/** A renewal does not count: it may come from a management controller that shares the port, and never restarted. */
function isFromSystem(packet: DhcpPacket, bsdp: string): boolean {
  const type = messageTypeOf(packet);
  const asks = type === MessageType.Discover || (type === MessageType.Request && !given(packet.ciaddr));
  return asks && bsdp === 'other' && readPxeRequest(packet, 'dhcp') === undefined;
}

/** RFC 951: a BOOTP client may name its own file, and gets the full path back. */
function ownChoice({ file }: DhcpPacket): string | undefined {
  const path = file.replace(/^\/?/, '/');
  return file && Buffer.byteLength(path) <= MAX_FILE_BYTES ? path : undefined;
}
