import type { Socket } from 'node:dgram';
import { get, type GetOptions } from '../client/get.ts';
import { ErrorCode, TftpError } from '../protocol/errors.ts';
import { decodePacket, encodePacket, type Malformed, type Packet } from '../protocol/packet.ts';
import { TftpServer } from '../server/server.ts';
import type { Drop, ReadSource, TftpServerOptions, Transfer, TransferOutcome } from '../server/types.ts';
import { bindSocket, closeSocket, type Endpoint, type SocketFactory } from '../sockets.ts';

/** Things that arrive, to be awaited one at a time. */
export class Inbox<Item> {
  readonly all: Item[] = [];
  #taken = 0;
  #wake: (() => void) | undefined;

  add(item: Item): void {
    this.all.push(item);
    this.#wake?.();
  }

  async next(): Promise<Item> {
    for (;;) {
      const item = this.all[this.#taken];
      if (item !== undefined) {
        this.#taken++;
        return item;
      }
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }
}

const cleanups: (() => Promise<void>)[] = [];

export async function closeEverything(): Promise<void> {
  await Promise.all(cleanups.splice(0).map((cleanup) => cleanup()));
}

/** A socket that sends only what a test tells it to. */
export class Peer extends Inbox<{ packet: Packet | Malformed; from: Endpoint }> {
  readonly #socket: Socket;

  private constructor(socket: Socket) {
    super();
    this.#socket = socket;
    socket.on('message', (bytes, { address, port }) =>
      this.add({ packet: decodePacket(bytes), from: { address, port } }),
    );
    cleanups.push(() => closeSocket(socket));
  }

  static async create(): Promise<Peer> {
    return new Peer(await bindSocket('127.0.0.1', 0));
  }

  /** Skips repeats of earlier packets. */
  async nextOf(type: Packet['type'], block?: number): Promise<{ packet: Packet | Malformed; from: Endpoint }> {
    for (;;) {
      const arrival = await this.next();
      const { packet } = arrival;
      if (packet.type === type && (block === undefined || ('block' in packet && packet.block === block)))
        return arrival;
    }
  }

  get port(): number {
    return this.#socket.address().port;
  }

  send(packet: Packet | Buffer, to: Endpoint): void {
    this.#socket.send(Buffer.isBuffer(packet) ? packet : encodePacket(packet), to.port, to.address);
  }
}

export function readRequest(file: string | Buffer, options: Record<string, string> = {}, mode = 'octet'): Packet {
  return { type: 'read', file: Buffer.from(file), mode, options: new Map(Object.entries(options)) };
}

export function writeRequest(file: string, options: Record<string, string> = {}, mode = 'octet'): Packet {
  return { type: 'write', file: Buffer.from(file), mode, options: new Map(Object.entries(options)) };
}

export function sourceOf(bytes: Buffer): ReadSource {
  return { size: bytes.length, read: async (buffer, position) => bytes.copy(buffer, 0, position), close() {} };
}

export interface TestServer {
  server: TftpServer;
  at: Endpoint;
  ends: Inbox<{ transfer: Transfer; outcome: TransferOutcome; error?: Error }>;
  drops: Inbox<Drop>;
  /** Sockets and sources that are open now. */
  held: Set<object>;
  /** Asks for the options that are given and no others, and only once. */
  fetch(file: string, options?: GetOptions): Promise<Buffer>;
}

export async function serve(
  files: Record<string, Buffer | ReadSource>,
  { bind = bindSocket, ...options }: Partial<TftpServerOptions> & { bind?: SocketFactory } = {},
): Promise<TestServer> {
  const ends: TestServer['ends'] = new Inbox();
  const drops = new Inbox<Drop>();
  const held = new Set<object>();
  const server = new TftpServer({
    async read(request) {
      const file = files[request.file];
      if (!file) throw new TftpError(ErrorCode.FileNotFound, 'No such file');
      held.add(request);
      return { ...(Buffer.isBuffer(file) ? sourceOf(file) : file), close: () => void held.delete(request) };
    },
    onEnd: (transfer, outcome, error) => ends.add({ transfer, outcome, error }),
    onDrop: (drop) => drops.add(drop),
    ...options,
  });
  cleanups.push(() => server.close());
  const trackedBind: SocketFactory = async (address, port) => {
    const socket = await bind(address, port);
    held.add(socket);
    return socket.once('close', () => held.delete(socket));
  };
  const at = await server.listen({ address: '127.0.0.1', port: 0, bind: trackedBind });
  const fetch: TestServer['fetch'] = async (file, extra) => {
    const plain = { blockSize: false, windowSize: false, transferSize: false, fallBack: false } as const;
    return (await get({ host: at.address, port: at.port, file }, { ...plain, ...extra })).data;
  };
  return { server, at, ends, drops, held, fetch };
}
