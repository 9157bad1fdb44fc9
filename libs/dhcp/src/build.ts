import { NO_ADDRESS } from './ipv4.ts';
import { Option } from './options.ts';
import { ETHERNET, Op, type DhcpPacket } from './packet.ts';

export type ReplyFields = Partial<
  Pick<DhcpPacket, 'flags' | 'ciaddr' | 'yiaddr' | 'siaddr' | 'sname' | 'file' | 'options'>
>;

/** A reply that the client and any relay will match to `request`. `ciaddr` is zero unless given. */
export function replyTo(request: DhcpPacket, fields: ReplyFields = {}): DhcpPacket {
  const options = fields.options ? [...fields.options] : [];
  // A relay finds the client's switch port from its own option 82, and looks for it last (RFC 3046 section 2.2).
  for (const option of request.options) {
    if (option.code === Option.RelayAgentInformation) options.push(option);
  }
  return {
    op: Op.Reply,
    htype: request.htype,
    hlen: request.hlen,
    hops: 0,
    xid: request.xid,
    secs: 0,
    flags: fields.flags ?? request.flags,
    ciaddr: fields.ciaddr ?? NO_ADDRESS,
    yiaddr: fields.yiaddr ?? NO_ADDRESS,
    siaddr: fields.siaddr ?? NO_ADDRESS,
    giaddr: request.giaddr,
    chaddr: request.chaddr,
    sname: fields.sname ?? '',
    file: fields.file ?? '',
    options,
  };
}

/** A request from an Ethernet client, with every field that is not given left at zero. */
export function requestFrom(mac: string, fields: Partial<DhcpPacket> = {}): DhcpPacket {
  return {
    op: Op.Request,
    ...ETHERNET,
    hops: 0,
    xid: 0,
    secs: 0,
    flags: 0,
    ciaddr: NO_ADDRESS,
    yiaddr: NO_ADDRESS,
    siaddr: NO_ADDRESS,
    giaddr: NO_ADDRESS,
    chaddr: mac,
    sname: '',
    file: '',
    options: [],
    ...fields,
  };
}
