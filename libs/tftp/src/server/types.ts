import type { Endpoint, SocketFactory } from '../sockets.ts';

export interface ReadSource {
  size: number;
  /** Fills `buffer` and returns the bytes read. It never reaches past `size`; a short read fails the transfer. */
  read(buffer: Buffer, position: number): Promise<number>;
  /** Called once, whatever the outcome. */
  close(): void | Promise<void>;
}

export interface ReadRequest {
  /** Decoded as UTF-8, with any other byte shown as `\xNN`. Neither folded nor checked. */
  file: string;
  rawFile: Buffer;
  client: Endpoint;
  local: Endpoint;
}

export interface TransferStats {
  /** Undefined until the file is open. */
  size: number | undefined;
  /** Acknowledged so far. In netascii these are bytes on the wire, and can exceed `size`. */
  bytes: number;
  blockSize: number;
  windowSize: number;
  /** Packets sent again. */
  retransmissions: number;
  repeatedRequests: number;
}

export type TransferOutcome =
  | 'complete'
  /** The client answered the OACK with an error. */
  | 'size-probe'
  /** `open` threw, or there was no socket to spare. */
  | 'refused'
  /** Nothing was ever acknowledged. */
  | 'no-ack'
  /** The client fell silent part-way. */
  | 'stalled'
  /** The client sent an error part-way. */
  | 'aborted'
  /** Our read failed or hung, or the server was closed. */
  | 'failed';

export interface Transfer {
  readonly request: ReadRequest;
  /** Live: sample it for progress. */
  readonly stats: TransferStats;
}

export type DropReason = 'nonsense' | 'truncated' | 'oversized' | 'write' | 'busy' | 'bad-mode' | 'bad-option';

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

export interface TftpServerOptions {
  /** Throw a TftpError to refuse. Any other throw becomes error 0, and its text stays off the wire. */
  open(request: ReadRequest): Promise<ReadSource>;
  /** After `open` has succeeded. `transfer.request` is the object that `open` got. */
  onStart?(transfer: Transfer): void;
  /** Exactly once for every request that reached `open`. */
  onEnd?(transfer: Transfer, outcome: TransferOutcome, error?: Error): void;
  onDrop?(drop: Drop): void;
  /** `request` is the object that `open` gets, and is undefined for a packet that was dropped and for its answer. */
  onPacket?(packet: ControlPacket, request: ReadRequest | undefined): void;
  /** A client for which this is true gets no packet at all, not even an error. */
  ignores?(address: string): boolean;
  /** Send every transfer from the listening port, for clients behind NAT or a firewall. */
  singlePort?: boolean;
  /** Default 1460. Over IPv6 the limit is 20 bytes lower, for the longer header. */
  maxBlockSize?: number;
  /** Default 64. */
  maxWindowSize?: number;
  /** Default 4096. */
  maxTransfers?: number;
}

export interface ListenOptions extends Endpoint {
  /** Makes the listening socket and, with port 0, the socket of each transfer. */
  bind?: SocketFactory;
}
