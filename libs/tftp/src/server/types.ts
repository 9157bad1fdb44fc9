import type { Readable, Writable } from 'node:stream';
import type { Options } from '../protocol/packet.ts';
import type { Timing } from '../protocol/retransmit-timer.ts';
import type { Endpoint, SocketFactory } from '../sockets.ts';
import type { PacketCache } from './packet-cache.ts';

export interface ReadSource {
  size: number;
  /** Sources with the same identity must hold the same bytes. Their transfers share packets through the `cache`. */
  identity?: string;
  /** Fills `buffer` and returns the bytes read. It never reaches past `size`; a short read fails the transfer. */
  read(buffer: Buffer, position: number): Promise<number>;
  /** Called once, whatever the outcome. */
  close(): void | Promise<void>;
}

/** A stream that fails, or ends short of `size` or runs past it, ends the transfer with a TFTP error. */
export interface SizedStream {
  stream: Readable;
  /** Answers the client's `tsize`. */
  size?: number;
}

/** A string is sent as UTF-8. The server closes a source and destroys a stream, whatever the outcome. */
export type ReadContent = ReadSource | Uint8Array | string | Readable | SizedStream;

export interface ReadRequest {
  /** Decoded as UTF-8, with any other byte shown as `\xNN`. Neither folded nor checked. */
  file: string;
  rawFile: Buffer;
  /** The server converts netascii, so a handler always deals in local text. */
  mode: 'octet' | 'netascii';
  /** As the client sent them, unknown ones included. Names are lower case. */
  options: Options;
  client: Endpoint;
  local: Endpoint;
  /** Fires when the transfer ends in any way but `complete`. */
  signal: AbortSignal;
}

export interface WriteRequest extends ReadRequest {
  /** The client's `tsize`, unless that is 0. In octet mode an upload of any other length fails. */
  size: number | undefined;
}

export interface TransferStats {
  /** As the client sees it: `read` is a download. */
  direction: 'read' | 'write';
  /** Undefined until the file is open, and for a stream or an upload that states none. */
  size: number | undefined;
  /** Acknowledged or received so far. In netascii these are bytes on the wire, and can exceed `size`. */
  bytes: number;
  blockSize: number;
  windowSize: number;
  /** Packets sent again. */
  retransmissions: number;
  repeatedRequests: number;
  /** Since the request arrived. Updated ten times a second, and at the end. */
  durationMs: number;
}

export type TransferOutcome =
  | 'complete'
  /** The client answered the OACK with an error. */
  | 'size-probe'
  /** The handler threw, or there was no socket to spare. */
  | 'refused'
  /** The client never answered our first packet. */
  | 'no-ack'
  /** The client fell silent part-way. */
  | 'stalled'
  /** The client sent an error part-way. */
  | 'aborted'
  /** Our read or write failed or hung, an upload broke the rules, or the server was closed. */
  | 'failed';

export interface Transfer {
  readonly request: ReadRequest | WriteRequest;
  /** Live: sample it for progress. */
  readonly stats: TransferStats;
}

export type DropReason = 'nonsense' | 'truncated' | 'oversized' | 'read' | 'write' | 'busy' | 'bad-mode' | 'bad-option';

/** A packet on a listening port that did not become a transfer. */
export interface Drop {
  reason: DropReason;
  message: string;
  address: string;
}

/** Any packet but DATA and the ACKs between a transfer's first and last. */
export interface ControlPacket {
  direction: 'in' | 'out';
  client: Endpoint;
  local: Endpoint;
  bytes: Buffer;
}

/**
 * A handler refuses by throwing: a TftpError is sent as it is, and a SilentRefusal sends nothing. A system error such as
 * ENOENT or ENOSPC becomes the matching TFTP error, and anything else error 0. The text of these stays off the wire.
 */
export interface TftpServerOptions extends Timing {
  /** Without it, reads get error 2. */
  read?(request: ReadRequest): ReadContent | Promise<ReadContent>;
  /**
   * Without it, writes get error 2. The stream is ended only when the whole upload has arrived, and the client is told
   * of success only when it has finished, so `final` is the place to commit. Otherwise the stream is destroyed.
   */
  write?(request: WriteRequest): Writable | Promise<Writable>;

  /** After the handler has accepted. `transfer.request` is the object that the handler got. */
  onStart?(transfer: Transfer): void;
  /** When `stats.bytes` has grown: at most ten times a second, and once more before `onEnd`. */
  onProgress?(transfer: Transfer): void;
  /** Exactly once for every request that reached a handler. */
  onEnd?(transfer: Transfer, outcome: TransferOutcome, error?: Error): void;
  onDrop?(drop: Drop): void;
  /** `request` is the object that the handler gets, and is undefined for a dropped packet and for its answer. */
  onPacket?(packet: ControlPacket, request: ReadRequest | undefined): void;
  /** Gives `onPacket` every DATA and ACK of a transfer too. */
  traceData?: boolean;
  /** A client for which this is true gets no packet at all, not even an error. */
  ignores?(address: string): boolean;
  /** When `maxTransfers` are running, a client takes the place of the oldest transfer of a lower rank. Default 0. */
  rankOf?(address: string): number;

  /** Send every transfer from the listening port, for clients behind NAT or a firewall. */
  singlePort?: boolean;
  /** The ports that transfers may use, both ends included. By default the system picks. */
  portRange?: readonly [first: number, last: number];
  /** Default 1460. Over IPv6 the limit is 20 bytes lower, for the longer header. */
  maxBlockSize?: number;
  /** Default 64. */
  maxWindowSize?: number;
  /** Default 4096. */
  maxTransfers?: number;
  /** Options to treat as unknown, by name; `true` for all of them, which leaves plain RFC 1350. */
  refuseOptions?: boolean | readonly string[];
  /** A download's block number after 65535, for a client that does not say. Default 0. */
  rollover?: 0 | 1;

  /** Shared by the downloads of sources that have an `identity`. Several servers may use one. */
  cache?: PacketCache;
  /** Replaces `dgram` for each download that has a port of its own, say by native calls. */
  openLink?(options: LinkOptions): Link;

  /** Closes the server at once. */
  signal?: AbortSignal;
}

export interface LinkOptions {
  /** Port 0 is any. A port that is taken must throw an error whose `code` is EADDRINUSE. */
  local: Endpoint;
  peer: Endpoint;
  /** The bytes may be overwritten once this returns. */
  onPacket(bytes: Buffer): void;
  /** Gives the answer to a packet from anyone but the peer, if it is to have one. */
  answerStranger(bytes: Buffer): Buffer | undefined;
}

/** Replies of `replyBytes` each, which are packets of `packetBytes` that lie back to back in `bytes`. */
export interface PreparedReplies {
  readonly bytes: Buffer;
  readonly packetBytes: number;
  readonly replyBytes: number;
  readonly isSpent: boolean;
  /** Takes a packet of four bytes as a big-endian number, and `performance.now()`. Gives its reply's offset, or -1. */
  replyTo(word: number, now: number): number;
}

/** A bound UDP socket that talks to one client. */
export interface Link {
  readonly port: number;
  /** Hands the packets to the system before it returns. Those of a window mostly lie back to back in memory. */
  send(packets: readonly Buffer[]): void;
  /**
   * Replaces the replies that the link may send by itself. A packet that gets one does not go to `onPacket`.
   * Meanwhile the transfer's `stats` are brought up to date ten times a second.
   */
  prepare?(replies: PreparedReplies | undefined, onSpent: () => void): void;
  close(): void;
}

export interface ListenAddress {
  /** Numeric. `0.0.0.0` is every IPv4 address and `::` every IPv6 address; leave it out for both. */
  address?: string;
  port: number;
  /** Makes the listening socket and the socket of each transfer. */
  bind?: SocketFactory;
}

/** A bound UDP socket that the process inherited: 3 from systemd, 0 from inetd. */
export interface ListenDescriptor {
  fd: number;
  /** Detected on Linux; elsewhere the default is 4. */
  family?: 4 | 6;
}

export type ListenOptions = ListenAddress | ListenDescriptor;
