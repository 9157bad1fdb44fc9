import { randomInt } from 'node:crypto';
import type { Socket } from 'node:dgram';
import { PROBE_USER_CLASS, encodeList, encodeSelect } from '@bootline/bsdp';
import type { BsdpClient, BsdpReply, ListedImage } from '@bootline/bsdp';
import { BROADCAST_ADDRESS, NO_ADDRESS } from '@bootline/dhcp';
import { chooseServer, describeImage, type Listing } from './choose.ts';
import { exchange } from './exchange.ts';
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
    const listings = await exchange(this.#socket, this.#client, this.#settings, {
      name: 'LIST',
      request: encodeList(this.#client),
      accepts: ({ type }) => type === 'list',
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
    const [reply] = await exchange(this.#socket, this.#client, this.#settings, {
      name: 'SELECT',
      request: encodeSelect(this.#client, serverId, image.id),
      accepts: (reply) => reply.serverId === serverId && (reply.type === 'select' || reply.type === 'failed'),
      lingerMs: 0,
      fixForSilence: `The server answered LIST as ${serverId}; check that it accepts a SELECT naming that address.`,
    });
    const fault = selectionFault(reply, image.id);
    if (!fault) return reply;
    const cause = `${serverId} answered the SELECT of ${describeImage(image)} ${fault}`;
    throw new ProbeFailure(cause, "Look up this boot in the server's history or log for the reason.");
  }
}

function selectionFault({ type, selectedId, packet }: BsdpReply, id: number): string | undefined {
  if (type === 'failed') return 'with FAILED';
  if (selectedId !== id) return 'without confirming that image';
  if (packet.file === '') return 'with no boot file';
  return packet.siaddr === NO_ADDRESS ? 'with no TFTP server in siaddr' : undefined;
}
