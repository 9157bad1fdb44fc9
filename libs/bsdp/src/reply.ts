import { MessageType, Option, addressOption, encodeDhcp, encodedLength, replyTo } from '@bootline/dhcp';
import type { DhcpPacket, ReplyFields } from '@bootline/dhcp';
import type { BsdpRequest } from './request.ts';
import { numberSubOption, vendorOptions } from './sub-options.ts';
import { BsdpMessage, SubOption, VENDOR_CLASS } from './vocabulary.ts';

export interface BsdpServer {
  /** The server's address on the interface that received the request. */
  address: string;
  /** 0 to 65535. A Mac with no menu takes the default image of the highest. */
  priority: number;
}

const COMMON_OPTIONS = 3;
const ACK = { code: Option.MessageType, data: Buffer.of(MessageType.Ack) };
const OFFER = { code: Option.MessageType, data: Buffer.of(MessageType.Offer) };
const CLASS = { code: Option.VendorClass, data: Buffer.from(VENDOR_CLASS) };

/** Holds the longest opening of an ACK[LIST] and one image with a readable name. */
const LEAST_ROOM = 64;

/** What every BSDP reply shares, and how many bytes of further options the client's limit leaves. */
export interface Envelope {
  room: number;
  seal(fields: Pick<ReplyFields, 'siaddr' | 'sname' | 'file' | 'options'>): Buffer;
}

export function envelopeFor(request: BsdpRequest, server: BsdpServer, type: 'ack' | 'offer'): Envelope {
  const reply: DhcpPacket = replyTo(request.packet, {
    // Startup Disk discards an ACK that does not repeat its ciaddr.
    ciaddr: type === 'ack' ? request.packet.ciaddr : undefined,
    siaddr: server.address,
    options: [type === 'ack' ? ACK : OFFER, addressOption(Option.ServerIdentifier, server.address), CLASS],
  });
  // A relay's option 82 that would crowd out the answer is left out whole (RFC 3046 section 2.2).
  if (request.maxPayload - encodedLength(reply.options) < LEAST_ROOM) reply.options.length = COMMON_OPTIONS;

  return {
    room: request.maxPayload - encodedLength(reply.options),
    seal: ({ siaddr = reply.siaddr, sname = '', file = '', options = [] }) =>
      encodeDhcp({ ...reply, siaddr, sname, file, options: reply.options.toSpliced(COMMON_OPTIONS, 0, ...options) }),
  };
}

/** ACK[FAILED]: the answer to a SELECT that cannot be granted. */
export function failedReply(request: BsdpRequest, server: BsdpServer): Buffer {
  const options = vendorOptions([numberSubOption(SubOption.MessageType, BsdpMessage.Failed)]);
  return envelopeFor(request, server, 'ack').seal({ options });
}
