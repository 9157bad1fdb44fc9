import { readBsdpRequest } from '@bootline/bsdp';
import { decodeDhcp, Op, type Rejection } from '@bootline/dhcp';
import { bindUdp } from '@bootline/os';
import type { Service, WorkerContext } from '../runtime/context.ts';
import { type CloseListener, type Endpoint, Listeners } from '../runtime/listeners.ts';
import { type Arrival, type Peer, routeRequest } from './arrival.ts';
import { ListQueue, MAX_WAITING_LISTS } from './list-queue.ts';
import { NetBoot } from './netboot.ts';

/** Room for a whole building's requests to arrive in the same instant. */
const RECEIVE_BUFFER_BYTES = 8 * 1024 * 1024;

export function createService(context: WorkerContext): Service {
  const netboot = new NetBoot(context);
  return new Listeners('dhcp', context, (endpoint) => listen(context, netboot, endpoint));
}

async function listen(context: WorkerContext, netboot: NetBoot, endpoint: Endpoint): Promise<CloseListener> {
  const { drops } = context;
  const socket = await bindUdp({
    ...endpoint,
    broadcast: endpoint.device !== undefined,
    receiveBuffer: RECEIVE_BUFFER_BYTES,
  });
  const lists = new ListQueue();

  // A fault of ours in one packet must not cost every other machine its answer.
  const guarded = (work: () => void): void => {
    try {
      work();
    } catch (error) {
      drops.add('internal-error', `A packet could not be handled: ${(error as Error).message}`);
    }
  };
  const answer = (arrival: Arrival): void => {
    const reply = netboot.answer(arrival, Date.now());
    const { address, port } = arrival.replyTo;
    if (!reply) return;
    socket.send(reply, port, address, (error) => {
      if (error)
        drops.add('send-failed', `The answer to ${arrival.request.mac} at ${address} failed: ${error.message}`);
    });
  };
  const receive = (bytes: Buffer, source: Peer): void => {
    const arrival = read(bytes, source, endpoint, context);
    if ('reason' in arrival) return drops.add(arrival.reason, `From ${source.address}: ${arrival.message}`);
    const client = `${arrival.request.mac} ${arrival.replyTo.port}`;
    if (arrival.request.type !== 'list') {
      lists.flush(client);
      answer(arrival);
    } else if (!lists.add(client, () => guarded(() => answer(arrival)))) {
      drops.add('list-flood', `${arrival.request.mac} sent a LIST while ${MAX_WAITING_LISTS} others were waiting.`);
    }
  };

  socket.on('message', (bytes, source) => guarded(() => receive(bytes, source)));
  socket.on('error', (error) => drops.add('socket-error', error.message));
  return () => {
    lists.clear();
    return new Promise((resolve) => socket.close(resolve));
  };
}

function read(bytes: Buffer, source: Peer, { link }: Endpoint, { config }: WorkerContext): Arrival | Rejection {
  const decoded = decodeDhcp(bytes);
  if (!decoded.ok) return decoded;
  const { packet } = decoded;
  if (packet.op !== Op.Request) return { reason: 'not-a-request', message: `The packet's op is ${packet.op}, not 1.` };
  const reading = readBsdpRequest(packet);
  if (reading.kind === 'invalid') return reading;
  if (reading.kind === 'other') return { reason: 'not-netboot', message: `${packet.chaddr} is not asking to NetBoot.` };
  return routeRequest(reading.request, source, link, config);
}
