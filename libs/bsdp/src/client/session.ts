import { randomInt } from 'node:crypto';
import type { Socket } from 'node:dgram';
import { BROADCAST_ADDRESS, NO_ADDRESS } from '@bootline/dhcp';
import { readBsdpReply, type BsdpReply } from '../client-reply.ts';
import { encodeList, encodeSelect, type BsdpClient } from '../client-request.ts';
import type { ListedImage } from '../image-id.ts';
import { describeImage } from './choose.ts';
import { BsdpError } from './error.ts';
import { exchange, type Exchange } from './exchange.ts';
import { checkOptions, type BsdpSessionOptions, type Settings } from './options.ts';
import { openReplySocket } from './reply-socket.ts';

/** About as long as a Mac's firmware listens for further servers. */
const COLLECT_MS = 2000;

/** A Mac that already has an address, as Startup Disk is. Every request has the same xid. */
export class BsdpSession {
  readonly #socket: Socket;
  readonly #settings: Settings & { signal: AbortSignal };
  readonly #client: BsdpClient;
  readonly #closing = new AbortController();

  static async open(options: BsdpSessionOptions): Promise<BsdpSession> {
    const settings = checkOptions(options);
    return new BsdpSession(await openReplySocket(settings), settings);
  }

  private constructor(socket: Socket, settings: Settings) {
    const { mac, model, architecture, userClass, signal } = settings;
    const { address, port: replyPort } = socket.address();
    const closed = this.#closing.signal;
    // A request under way has its own listener. Between requests, an error concerns nobody.
    this.#socket = socket.on('error', () => undefined);
    this.#settings = { ...settings, signal: signal ? AbortSignal.any([signal, closed]) : closed };
    this.#client = { mac, model, architecture, userClass, address, replyPort, xid: randomInt(2 ** 32) };
  }

  /** One reply for each server that answered. */
  list(): Promise<[BsdpReply, ...BsdpReply[]]> {
    const { server, timeoutMs, mac, model, architecture } = this.#settings;
    return exchange(this.#socket, this.#settings, {
      machine: 'Mac',
      name: 'LIST',
      request: encodeList(this.#client),
      read: this.#reader(({ type }) => type === 'list'),
      lingerMs: server === BROADCAST_ADDRESS ? Math.min(COLLECT_MS, timeoutMs) : 0,
      fixForSilence:
        'Check that the server is running and no firewall is in the way, and that an enabled image allows ' +
        `${model} (${architecture}, ${mac}): a server with nothing to offer stays silent.`,
    });
  }

  /** The server remembers the choice, and the Mac with this address boots that image next. */
  async select(serverId: string, image: ListedImage): Promise<BsdpReply> {
    const [reply] = await exchange(this.#socket, this.#settings, {
      machine: 'Mac',
      name: 'SELECT',
      request: encodeSelect(this.#client, serverId, image.id),
      read: this.#reader(
        (reply) => reply.serverId === serverId && (reply.type === 'select' || reply.type === 'failed'),
      ),
      lingerMs: 0,
      fixForSilence: `The server answered LIST as ${serverId}; check that it accepts a SELECT naming that address.`,
    });
    const fault = selectionFault(reply, image.id);
    if (!fault) return reply;
    const cause = `${serverId} answered the SELECT of ${describeImage(image)} ${fault}`;
    throw new BsdpError(cause, "Look up this boot in the server's history or log for the reason.");
  }

  /** Also fails a request under way. */
  close(): void {
    if (this.#closing.signal.aborted) return;
    this.#closing.abort(new BsdpError('The session is closed', 'Open another.'));
    this.#socket.close();
  }

  #reader(accepts: (reply: BsdpReply) => boolean): Exchange<BsdpReply>['read'] {
    return (bytes) => {
      const reading = readBsdpReply(bytes, this.#client);
      if (reading.ok) return accepts(reading.reply) ? reading.reply : undefined;
      return reading.reason === 'other-transaction' ? undefined : reading.message;
    };
  }
}

function selectionFault({ type, selectedId, packet }: BsdpReply, id: number): string | undefined {
  if (type === 'failed') return 'with FAILED';
  if (selectedId !== id) return 'without confirming that image';
  if (packet.file === '') return 'with no boot file';
  return packet.siaddr === NO_ADDRESS ? 'with no TFTP server in siaddr' : undefined;
}
