import type { Rollover } from '../protocol/block-number.ts';
import type { Malformed, Packet } from '../protocol/packet.ts';
import type { Timing } from '../protocol/retransmit-timer.ts';
import type { Endpoint, SocketFactory } from '../sockets.ts';

export type Mode = 'octet' | 'netascii';

export interface RemoteFile {
  /** A name, or an IPv4 or IPv6 address without brackets. */
  host: string;
  /** Default 69. */
  port?: number;
  /** Text is sent as UTF-8. */
  file: string | Buffer;
  mode?: Mode;
}

/** A `tftp://` URL, or its parts. */
export type Target = string | URL | RemoteFile;

export interface ClientOptions extends Timing {
  /** Beats the target's mode. Default `octet`. */
  mode?: Mode;
  /** Option `blksize`, 8 to 65464. Default 1428; `false` leaves it out. */
  blockSize?: number | false;
  /** Option `blksize2`, in place of `blksize`: a power of two, 8 to 32768. */
  blockSize2?: number;
  /** Option `windowsize`, 1 to 1024. Default 8; `false` leaves it out. */
  windowSize?: number | false;
  /** Option `tsize`. Default true. A file that then has another length fails. */
  transferSize?: boolean;
  /** Option `timeout`, 1 to 255. If it is granted, both ends wait that long in place of measuring. */
  timeoutSeconds?: number;
  /** Option `rollover`: the block number that follows 65535. */
  rollover?: Rollover;
  /** `false` sends a plain RFC 1350 request, whatever the settings above say. */
  negotiate?: boolean;
  /** Whether to ask again without options when they are refused. Default true. */
  fallBack?: boolean;
  /** By default a host name's IPv4 address is taken, or else its IPv6 address. */
  family?: 4 | 6;
  signal?: AbortSignal;
  /** Makes the client's socket; it is asked for the wildcard address and port 0. */
  bind?: SocketFactory;
  /** Called whenever `stats.bytes` has grown. The object is the same each time. */
  onProgress?(stats: Readonly<ClientStats>): void;
  /** Sees every packet, DATA too. */
  onPacket?(event: ClientPacket): void;
  /** For testing a server: return true to lose the packet. */
  dropPacket?(event: ClientPacket): boolean;
}

export interface ClientPacket {
  direction: 'in' | 'out';
  remote: Endpoint;
  packet: Packet | Malformed;
}

export interface ClientStats {
  /** Received, or sent and acknowledged. In netascii, as on the wire. */
  bytes: number;
  /** If it is known. */
  size: number | undefined;
  blockSize: number;
  windowSize: number;
  /** Packets that this end sent again. */
  retransmissions: number;
  durationMs: number;
  /** The options were refused, and the file went without them. */
  fellBack: boolean;
}
