import { randomInt } from 'node:crypto';
import type { Socket } from 'node:dgram';
import { PROBE_USER_CLASS, encodeList, encodeSelect, readBsdpReply } from '@bootline/bsdp';
import type { BsdpClient, BsdpReply, ListedImage } from '@bootline/bsdp';
import { BROADCAST_ADDRESS, NO_ADDRESS } from '@bootline/dhcp';
import { chooseServer, describeImage, type Listing } from './choose.ts';
import { exchange, type Exchange } from './exchange.ts';
import { ProbeFailure } from './steps.ts';
import type { ProbeSettings } from './types.ts';

/** About as long as a Mac's firmware listens for further servers. */
const COLLECT_MS = 2000;

/** The BSDP half of one boot. Every request has the same xid. */
export class Negotiation {
  readonly #socket: Socket;
  readonly #settings: ProbeSettings;
  readonly #client: BsdpClient;

  constructor(socket: Socket, settings: ProbeSettings) {
    const { mac, model, architecture } = settings;
    const { address, port: replyPort } = socket.address();
    this.#socket = socket;
    this.#settings = settings;
    this.#client = {
      mac,
      model,
      architecture,
      address,
      replyPort,
      xid: randomInt(2 ** 32),
      userClass: PROBE_USER_CLASS,
    };
  }

  async list(): Promise<Listing> {
    const { server, timeoutMs, image, mac, model, architecture } = this.#settings;
    const listings = await exchange(this.#socket, this.#settings, {
      machine: 'Mac',
      name: 'LIST',
      request: encodeList(this.#client),
      read: this.#reader(({ type }) => type === 'list'),
      lingerMs: server === BROADCAST_ADDRESS ? Math.min(COLLECT_MS, timeoutMs) : 0,
      fixForSilence:
        'Check that the server is running and no firewall is in the way, and that an enabled image allows ' +
        `${model} (${architecture}, ${mac}): a server with nothing to offer stays silent.`,
    });
    const listing = chooseServer(listings, image);
    if (listing.images.length > 0) return listing;
    throw new ProbeFailure(`${listing.serverId} answered with no images`, `Enable an image that allows ${model}.`);
  }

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
    throw new ProbeFailure(cause, "Look up this boot in the server's history or log for the reason.");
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
