import type { Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { isIPv6, SocketAddress } from 'node:net';
import { asError, ErrorCode, TftpError } from './protocol/errors.ts';
import { BLOCK_SIZE_RANGE, rangeProblem, WINDOW_SIZE_RANGE } from './protocol/options.ts';
import { decodePacket, encodeError, encodePacket, MAX_REQUEST_BYTES } from './protocol/packet.ts';
import { Receiver } from './protocol/receiver.ts';
import {
  bindSocket,
  closeSocket,
  type Endpoint,
  enlargeReceiveBuffer,
  sameEndpoint,
  send,
  sendAndWait,
  type SocketFactory,
  treatErrorsAsLoss,
  turnAwayStranger,
} from './sockets.ts';

export interface DownloadOptions {
  host: string;
  port: number;
  file: string;
  blockSize?: number;
  windowSize?: number;
  /** Asks for tsize, and fails if the file then has another length. */
  requestSize?: boolean;
  /** How long the download may go without progress. Default 10,000. It is not sent to the server. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** Makes the client's socket; it is asked for the wildcard address and port 0. */
  bind?: SocketFactory;
  /** Gets the file in order. A chunk may be kept. */
  onData(chunk: Buffer): void;
}

const DEFAULT_TIMEOUT_MS = 10_000;
const TICK_MS = 20;

/** Reads one file in octet mode. With no option given, the request is plain RFC 1350. Rejects with a TftpError. */
export async function download(options: DownloadOptions): Promise<{ bytes: number }> {
  const { host, port, signal, bind = bindSocket } = options;
  const receiver = createReceiver(options);
  let socket: Socket | undefined;
  try {
    const { address } = await lookup(host);
    socket = await bind(isIPv6(address) ? '::' : '0.0.0.0', 0);
    treatErrorsAsLoss(socket);
    enlargeReceiveBuffer(socket);
    if (signal?.aborted) throw cancelled(signal);
    await run(receiver, socket, { address, port }, signal);
    return { bytes: receiver.stats.bytes };
  } catch (cause) {
    if (cause instanceof TftpError) throw cause;
    throw new TftpError(ErrorCode.NotDefined, `Cannot reach ${host}: ${asError(cause).message}`, 'local', { cause });
  } finally {
    if (socket) await closeSocket(socket);
  }
}

function createReceiver(options: DownloadOptions): Receiver {
  const { port, file, blockSize, windowSize, requestSize, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  const requested = new Map<string, string>();
  if (requestSize) requested.set('tsize', '0');
  if (blockSize !== undefined) requested.set('blksize', String(blockSize));
  if (windowSize !== undefined) requested.set('windowsize', String(windowSize));
  const opening = encodePacket({ type: 'read', file: Buffer.from(file), mode: 'octet', options: requested });

  const problem =
    rangeProblem('port', port, [1, 65535]) ??
    rangeProblem('blockSize', blockSize ?? 512, BLOCK_SIZE_RANGE) ??
    rangeProblem('windowSize', windowSize ?? 1, WINDOW_SIZE_RANGE) ??
    rangeProblem('timeoutMs', Math.ceil(timeoutMs), [1, Infinity]);
  if (problem) throw new TftpError(ErrorCode.IllegalOperation, problem);
  if (file === '' || file.includes('\0') || opening.length > MAX_REQUEST_BYTES) {
    const message = `The file name must be non-empty, hold no NUL, and fit a request of ${MAX_REQUEST_BYTES} bytes`;
    throw new TftpError(ErrorCode.IllegalOperation, message);
  }
  return new Receiver({
    opening,
    requested,
    timing: { giveUpMs: timeoutMs },
    onData: (chunk) => options.onData(chunk),
  });
}

function run(receiver: Receiver, socket: Socket, server: Endpoint, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    /** The server's port for this transfer, fixed by its first answer. */
    let peer: Endpoint | undefined;
    let finished = false;

    const finish = (lastPacket: Buffer | undefined, error?: TftpError): void => {
      if (finished) return;
      finished = true;
      clearInterval(ticker);
      signal?.removeEventListener('abort', abort);
      const sent = lastPacket && peer ? sendAndWait(socket, lastPacket, peer) : Promise.resolve();
      void sent.then(() => (error ? reject(error) : resolve()));
    };
    const transmit = (packets: Buffer[]): void => {
      const { result } = receiver;
      if (result) finish(packets[0], result.error);
      else if (!finished) for (const packet of packets) send(socket, packet, peer ?? server);
    };
    const abort = (): void => {
      const error = cancelled(signal);
      finish(encodeError(error), error);
    };

    const ticker = setInterval(() => transmit(receiver.tick(performance.now())), TICK_MS);
    signal?.addEventListener('abort', abort);
    socket.on('message', (bytes, from) => {
      if (finished) return;
      const packet = decodePacket(bytes);
      const opens = packet.type === 'oack' || packet.type === 'error' || (packet.type === 'data' && packet.block === 1);
      if (!peer && opens && canonical(from.address) === canonical(server.address)) peer = from;
      if (peer && sameEndpoint(from, peer)) transmit(receiver.receive(packet, performance.now()));
      else turnAwayStranger(socket, packet, from);
    });
    transmit(receiver.start(performance.now()));
  });
}

function cancelled(signal: AbortSignal | undefined): TftpError {
  return new TftpError(ErrorCode.NotDefined, 'The download was cancelled', 'local', { cause: signal?.reason });
}

/** An IPv6 address has many spellings. */
function canonical(address: string): string {
  return isIPv6(address) ? new SocketAddress({ address, family: 'ipv6' }).address : address;
}
