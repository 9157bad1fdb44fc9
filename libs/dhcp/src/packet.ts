export interface DhcpOption {
  code: number;
  data: Buffer;
}

/** A DHCPv4 or BOOTP message, in RFC 2131's field names. Addresses are dotted text. */
export interface DhcpPacket {
  op: number;
  htype: number;
  hlen: number;
  hops: number;
  xid: number;
  secs: number;
  flags: number;
  ciaddr: string;
  yiaddr: string;
  siaddr: string;
  giaddr: string;
  /** `hlen` bytes, as `aa:bb:cc:dd:ee:ff`. */
  chaddr: string;
  sname: string;
  file: string;
  /** In wire order. Instances of one code stay apart, because Apple reads each option 43 on its own. */
  options: DhcpOption[];
  /** Its vendor field starts as Plan 9's does, so it has no options and wants none. */
  plan9?: true;
}

/** Why a packet was not accepted or could not be built. */
export interface Rejection<Reason extends string = string> {
  /** One of a small fixed set, so it is safe as a counter's key. */
  reason: Reason;
  message: string;
}

export const Op = { Request: 1, Reply: 2 } as const;
export const SERVER_PORT = 67;
export const CLIENT_PORT = 68;
export const BROADCAST_FLAG = 0x8000;
export const ETHERNET = { htype: 1, hlen: 6 } as const;

export const Offset = {
  op: 0,
  htype: 1,
  hlen: 2,
  hops: 3,
  xid: 4,
  secs: 8,
  flags: 10,
  ciaddr: 12,
  yiaddr: 16,
  siaddr: 20,
  giaddr: 24,
  chaddr: 28,
  sname: 44,
  file: 108,
  cookie: 236,
  options: 240,
} as const;

/** In the order in which RFC 2131 section 4.1 has them read, and RFC 3396 joins them. */
export const OVERLOADABLE_FIELDS = [
  { bit: 1, name: 'file', start: Offset.file, end: Offset.cookie },
  { bit: 2, name: 'sname', start: Offset.sname, end: Offset.file },
] as const;

export const MAGIC_COOKIE = 0x63825363;
export const PLAN9_COOKIE = 'p9  ';
export const MAX_HLEN = 16;
/** The two text fields each keep one byte for their NUL. */
export const MAX_SNAME_BYTES = 63;
export const MAX_FILE_BYTES = 127;
export const MAX_OPTION_BYTES = 255;
/** The largest message that any known client asks for is Startup Disk's 8192. */
export const MAX_PACKET_BYTES = 8192;
