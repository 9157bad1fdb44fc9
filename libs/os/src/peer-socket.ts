import { DeviceSocket } from './device-socket.ts';
import { checkEndpoint, type Endpoint, familyOf, socketError } from './endpoint.ts';
import { type Libc, loadLibc } from './libc.ts';
import { type LinuxCalls, loadLinuxCalls } from './linux-calls.ts';
import { Poller } from './poller.ts';
import { PORT_AT, SOCKADDR, sockaddrOf } from './sockaddr.ts';
import { socketPlatform } from './socket-platform.ts';

export interface PeerSocketOptions {
  local: Endpoint;
  peer: Endpoint;
  /** The bytes are overwritten by the next packet. */
  onPacket(bytes: Buffer): void;
  /** Gives the answer to a packet from anyone but the peer, if it is to have one. */
  answerStranger(bytes: Buffer): Buffer | undefined;
}

const MSG_DONTWAIT = 0x40;
const IPPROTO_UDP = 17;
const UDP_SEGMENT = 103;
/** What the kernel cuts from one send: 64 segments, and what fits one IP packet. */
const MAX_SEGMENTS = 64;
const MAX_SEND_BYTES = 65_000;

const inbox = Buffer.allocUnsafeSlow(65_536);
/** Nearly every packet is a TFTP acknowledgement, which is not worth a new view each time. */
const fourBytes = inbox.subarray(0, 4);
const sender = Buffer.alloc(SOCKADDR[6].bytes);
const senderLength = new Int32Array(1);
let poller: Poller | undefined;

/**
 * A UDP socket for one conversation, several times cheaper for each packet than `dgram`: it allocates nothing, is read
 * in batches, and hands the kernel a whole window in one call. Only where `hasFastPaths()`.
 */
export class PeerSocket {
  readonly port: number;
  readonly #libc: Libc;
  readonly #linux: LinuxCalls;
  readonly #options: PeerSocketOptions;
  readonly #peer: Buffer;
  readonly #layout: (typeof SOCKADDR)[4 | 6];
  /** -1 once closed, since the number soon belongs to another file. */
  #fd: number;
  #segmentBytes = 0;
  #maySegment = true;

  constructor(options: PeerSocketOptions) {
    const { local, peer } = options;
    const [libc, linux] = [loadLibc(), loadLinuxCalls()];
    if (!libc || !linux || !socketPlatform) throw socketError('ENOTSUP', 'socket', local);
    checkEndpoint(local);
    this.#libc = libc;
    this.#linux = linux;
    this.#options = options;
    this.#peer = sockaddrOf(libc, socketPlatform, peer);
    this.#layout = SOCKADDR[familyOf(peer.address)];
    this.#fd = DeviceSocket.udp(local).fd;

    const bound = Buffer.alloc(SOCKADDR[6].bytes);
    linux.getsockname(this.#fd, bound, Int32Array.of(bound.length));
    this.port = bound.readUInt16BE(PORT_AT);
    const failure = (poller ??= new Poller(libc, linux)).add(this.#fd, () => this.#read());
    if (failure) {
      this.close();
      throw socketError(failure, 'epoll', local);
    }
  }

  /** A packet that the system has no room for is lost, like any other. */
  send(packets: readonly Buffer[]): void {
    for (let index = 0, packet; (packet = packets[index]);) {
      const count = this.#maySegment ? lengthOfTrain(packets, index, packet) : 1;
      if (
        count > 1 &&
        !this.#sendTrain(packet, (count - 1) * packet.length + (packets[index + count - 1]?.length ?? 0))
      )
        continue;
      if (count === 1) this.#sendOne(packet, this.#peer);
      index += count;
    }
  }

  close(): void {
    if (this.#fd < 0) return;
    poller?.remove(this.#fd);
    this.#libc.close(this.#fd);
    this.#fd = -1;
  }

  /** Old kernels, some devices and a path with a small MTU refuse. Then this socket sends its packets one by one. */
  #sendTrain(first: Buffer, bytes: number): boolean {
    this.#maySegment =
      this.#segmentBy(first.length) &&
      (this.#libc.sendto(this.#fd, first, bytes, MSG_DONTWAIT, this.#peer, this.#layout.bytes) >= 0 ||
        this.#libc.lastErrorCode() === 'EAGAIN');
    if (!this.#maySegment) this.#segmentBy(0);
    return this.#maySegment;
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

  #read(): void {
    senderLength[0] = sender.length;
    const length = this.#linux.recvfrom(this.#fd, inbox, inbox.length, MSG_DONTWAIT, sender, senderLength);
    if (length < 0) return;
    const bytes = length === fourBytes.length ? fourBytes : inbox.subarray(0, length);
    if (this.#isFromPeer()) return this.#options.onPacket(bytes);
    const answer = this.#options.answerStranger(bytes);
    if (answer) this.#sendOne(answer, sender);
  }

  #isFromPeer(): boolean {
    const peer = this.#peer;
    const { addressAt, addressEnd } = this.#layout;
    for (let at = addressAt; at < addressEnd; at++) if (sender[at] !== peer[at]) return false;
    return sender[PORT_AT] === peer[PORT_AT] && sender[PORT_AT + 1] === peer[PORT_AT + 1];
  }
}

/** How many packets from `start` on lie back to back in memory, all of one length but for a shorter last. */
function lengthOfTrain(packets: readonly Buffer[], start: number, first: Buffer): number {
  const stride = first.length;
  const most = Math.min(packets.length - start, MAX_SEGMENTS, Math.floor(MAX_SEND_BYTES / stride));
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
