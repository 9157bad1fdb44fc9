import type { Link, LinkOptions, PreparedReplies } from '@bootline/tftp';
import { DeviceSocket } from './device-socket.ts';
import { checkEndpoint, type Endpoint, familyOf, socketError } from './endpoint.ts';
import { type Libc, loadLibc } from './libc.ts';
import { type LinuxCalls, loadLinuxCalls, MSG_DONTWAIT } from './linux-calls.ts';
import { Poller, type Reader } from './poller.ts';
import { PORT_AT, SOCKADDR, sockaddrOf } from './sockaddr.ts';
import { socketPlatform } from './socket-platform.ts';

export interface PeerSocketOptions extends LinkOptions {
  /** May name a device too. */
  local: Endpoint;
}

const IPPROTO_UDP = 17;
const UDP_SEGMENT = 103;
/** What the kernel cuts from one send: 64 segments, and what fits one IP packet. */
const MAX_SEGMENTS = 64;
const MAX_SEND_BYTES = 65_000;

const INBOX_BYTES = 65_536;
const inbox = Buffer.allocUnsafeSlow(INBOX_BYTES);
/** Nearly every packet is a TFTP acknowledgement, which fits a number and is not worth a new Buffer. */
const fourBytes = Buffer.alloc(4);
const inboxView = new DataView(inbox.buffer);
const sender = Buffer.alloc(SOCKADDR[6].bytes);
const senderLength = new Int32Array(1);
/** Looking up where a Buffer lies costs as much as the rest of a call, so for these it is done once. */
const at = { inbox: 0, sender: 0, senderLength: 0 };
let poller: Poller | undefined;

/**
 * A UDP socket for one conversation, several times cheaper for each packet than `dgram`: it allocates nothing, is read
 * in batches, and hands the kernel a whole window in one call. Only where `hasFastPaths()`.
 */
export class PeerSocket implements Link, Reader {
  readonly port: number;
  readonly #libc: Libc;
  readonly #linux: LinuxCalls;
  readonly #onPacket: PeerSocketOptions['onPacket'];
  readonly #answerStranger: PeerSocketOptions['answerStranger'];
  readonly #peer: Buffer;
  readonly #peerAt: number;
  readonly #layout: (typeof SOCKADDR)[4 | 6];
  /** -1 once closed, since the number soon belongs to another file. */
  #fd: number;
  #segmentBytes = 0;
  #maySegment = true;
  #received: number | Buffer | undefined;
  #handling = false;
  #unsent: readonly Buffer[] | undefined;
  #replies: PreparedReplies | undefined;
  #repliesAt = 0;
  #onSpent: (() => void) | undefined;
  /** The offset of the prepared reply that is due, or -1. */
  #due = -1;

  constructor(options: PeerSocketOptions) {
    const { local, peer } = options;
    const [libc, linux] = [loadLibc(), loadLinuxCalls()];
    if (!libc || !linux || !socketPlatform) throw socketError('ENOTSUP', 'socket', local);
    checkEndpoint(local);
    if (at.inbox === 0) {
      at.inbox = linux.addressOf(inbox);
      at.sender = linux.addressOf(sender);
      at.senderLength = linux.addressOf(senderLength);
    }
    this.#libc = libc;
    this.#linux = linux;
    this.#onPacket = options.onPacket;
    this.#answerStranger = options.answerStranger;
    this.#peer = sockaddrOf(libc, socketPlatform, peer);
    this.#peerAt = linux.addressOf(this.#peer);
    this.#layout = SOCKADDR[familyOf(peer.address)];
    this.#fd = DeviceSocket.udp(local).fd;

    const bound = Buffer.alloc(SOCKADDR[6].bytes);
    linux.getsockname(this.#fd, bound, Int32Array.of(bound.length));
    this.port = bound.readUInt16BE(PORT_AT);
    const failure = (poller ??= new Poller(libc, linux)).add(this.#fd, this);
    if (failure) {
      this.close();
      throw socketError(failure, 'epoll', local);
    }
  }

  /** A packet that the system has no room for is lost, like any other. */
  send(packets: readonly Buffer[]): void {
    this.#flush();
    this.#unsent = packets;
    if (!this.#handling) this.#flush();
  }

  /** Replaces the replies that are sent with no call of `onPacket`. `onSpent` follows the last of them. */
  prepare(replies: PreparedReplies | undefined, onSpent: () => void): void {
    this.#sendDue();
    this.#replies = replies;
    this.#onSpent = onSpent;
    if (replies) this.#repliesAt = this.#linux.addressOf(replies.bytes);
  }

  answer(): void {
    if (!this.#sendDue()) this.#flush();
    else if (this.#replies?.isSpent) this.#onSpent?.();
  }

  close(): void {
    if (this.#fd < 0) return;
    this.#flush();
    poller?.remove(this.#fd);
    this.#libc.close(this.#fd);
    this.#fd = -1;
    this.#replies = undefined;
  }

  #sendDue(): boolean {
    const offset = this.#due;
    if (offset < 0 || !this.#replies) return false;
    this.#due = -1;
    const { bytes, packetBytes, replyBytes } = this.#replies;
    // The kernel is given a bare address, and would send whatever lies there.
    if (offset + replyBytes > bytes.length) throw new RangeError('A prepared reply lies outside its bytes');
    this.#sendTrain(this.#repliesAt + offset, replyBytes, packetBytes);
    return true;
  }

  #flush(): void {
    const packets = this.#unsent;
    if (!packets) return;
    this.#unsent = undefined;
    for (let index = 0, first; (first = packets[index]);) {
      const count = lengthOfTrain(packets, index, first);
      index += count;
      const bytes = (count - 1) * first.length + (packets[index - 1]?.length ?? 0);
      if (count === 1) this.#sendOne(first, this.#peer);
      else this.#sendTrain(this.#linux.addressOf(first), bytes, first.length);
    }
  }

  /** Old kernels, some devices and a path with a small MTU refuse to segment. Then the packets go one by one. */
  #sendTrain(address: number, bytes: number, packetBytes: number): void {
    const mostBytes = Math.min(MAX_SEGMENTS, Math.floor(MAX_SEND_BYTES / packetBytes) || 1) * packetBytes;
    let sent = 0;
    while (sent < bytes && this.#maySegment && bytes > packetBytes) {
      const size = Math.min(bytes - sent, mostBytes);
      this.#maySegment =
        this.#segmentBy(packetBytes) &&
        (this.#sendAt(address + sent, size) >= 0 || this.#libc.lastErrorCode() === 'EAGAIN');
      if (this.#maySegment) sent += size;
    }
    if (sent < bytes) this.#segmentBy(0);
    for (; sent < bytes; sent += packetBytes) this.#sendAt(address + sent, Math.min(bytes - sent, packetBytes));
  }

  #sendAt(address: number, size: number): number {
    return this.#linux.sendtoAt(this.#fd, address, size, MSG_DONTWAIT, this.#peerAt, this.#layout.bytes);
  }

  #sendOne(packet: Buffer, to: Buffer): void {
    // The setting outlasts a send, and would cut up an error that is longer than a block.
    if (packet.length > this.#segmentBytes) this.#segmentBy(0);
    this.#libc.sendto(this.#fd, packet, packet.length, MSG_DONTWAIT, to, this.#layout.bytes);
  }

  #segmentBy(bytes: number): boolean {
    if (bytes === this.#segmentBytes) return true;
    if (this.#libc.setsockopt(this.#fd, IPPROTO_UDP, UDP_SEGMENT, Int32Array.of(bytes), 4) < 0) return false;
    this.#segmentBytes = bytes;
    return true;
  }

  receive(): void {
    senderLength[0] = SOCKADDR[6].bytes;
    const length = this.#linux.recvfromAt(this.#fd, at.inbox, INBOX_BYTES, MSG_DONTWAIT, at.sender, at.senderLength);
    if (length < 0) return;
    if (this.#isFromPeer()) {
      this.#received = length === fourBytes.length ? inboxView.getInt32(0) : Buffer.from(inbox.subarray(0, length));
      return;
    }
    const answer = this.#answerStranger(inbox.subarray(0, length));
    if (answer) this.#sendOne(answer, sender);
  }

  handle(now: number): void {
    const received = this.#received;
    if (received === undefined || this.#fd < 0) return;
    this.#received = undefined;
    if (typeof received === 'number') {
      this.#due = this.#replies ? this.#replies.replyTo(received, now) : -1;
      if (this.#due >= 0) return;
      fourBytes.writeInt32BE(received);
    }
    this.#handling = true;
    try {
      this.#onPacket(typeof received === 'number' ? fourBytes : received);
    } finally {
      this.#handling = false;
    }
  }

  #isFromPeer(): boolean {
    const peer = this.#peer;
    const { addressAt, addressEnd } = this.#layout;
    for (let index = addressAt; index < addressEnd; index++) if (sender[index] !== peer[index]) return false;
    return sender[PORT_AT] === peer[PORT_AT] && sender[PORT_AT + 1] === peer[PORT_AT + 1];
  }
}

/** How many packets from `start` on lie back to back in memory, all of one length but for a shorter last. */
function lengthOfTrain(packets: readonly Buffer[], start: number, first: Buffer): number {
  const stride = first.length;
  const most = packets.length - start;
  if (most < 2) return 1;
  const { buffer, byteOffset } = first;
  let count = 1;
  for (let next; count < most && (next = packets[start + count]);) {
    const follows = next.byteOffset === byteOffset + count * stride && next.buffer === buffer;
    if (!follows || next.length > stride || next.length === 0) break;
    count++;
    if (next.length < stride) break;
  }
  return count;
}
