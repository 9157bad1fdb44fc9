import { DHCP6_SERVERS_GROUP } from '@bootline/dhcp/internal';
import { listenUdp } from '@bootline/os';
import { DhcpTap } from '../capture/dhcp-tap.ts';
import { answerDhcp6 } from '../dhcp6/answer.ts';
import { PARKED } from '../outside/outside.ts';
import { PcBoot } from '../pxe/pc-boot.ts';
import { DhcpGate } from '../pybootd/dhcp-gate.ts';
import type { WorkerContext } from '../runtime/context.ts';
import { dhcpEndpoints, type Endpoint } from '../runtime/endpoints.ts';
import { type CloseListener, Listeners } from '../runtime/listeners.ts';
import type { Service } from '../runtime/service.ts';
import type { Peer } from './arrival.ts';
import { BootTracker } from './boot-tracker.ts';
import { Dispatcher, type Responders } from './dispatcher.ts';
import { NetBoot } from './netboot.ts';
import { Triage } from './triage.ts';

/** Room for a whole building's requests to arrive in the same instant. */
const RECEIVE_BUFFER_BYTES = 16 * 1024 * 1024;

export function createService(context: WorkerContext): Service {
  const tracker = new BootTracker(context);
  const pybootd = context.config.outside?.pybootd;
  const gate = pybootd && new DhcpGate(context, pybootd, tracker);
  const responders = { tracker, gate, netboot: new NetBoot(context, tracker), pcs: new PcBoot(context, tracker) };
  return new Listeners(
    context,
    () => dhcpEndpoints(context),
    (endpoint) => listen(context, responders, endpoint),
  );
}

async function listen(context: WorkerContext, responders: Responders, endpoint: Endpoint): Promise<CloseListener> {
  const { drops } = context;
  const { address, port, device } = endpoint;
  const isV6 = endpoint.kind === 'dhcpv6';
  const reach = isV6 ? { join: DHCP6_SERVERS_GROUP } : { broadcast: device !== undefined };
  const tap = new DhcpTap(context, responders.tracker, endpoint);

  // A fault of ours in one packet must not cost every other machine its answer.
  const guarded = (work: () => void): void => {
    try {
      work();
    } catch (error) {
      drops.add('internal-error', `A packet could not be handled: ${(error as Error).message}`);
    }
  };
  // Guarded too, because an ACK that waited for its lease may find the socket closed.
  const send = (reply: Buffer, to: Peer): void =>
    guarded(() => {
      socket.send(reply, to);
      tap.sent(reply, to);
    });
  const dispatcher = new Dispatcher(context, responders, endpoint, send);
  let open = true;
  const receive = (bytes: Buffer, source: Peer, at: number): void =>
    guarded(() =>
      tap.receive(bytes, source, at, () => {
        const resume = (): void => void (open && receive(bytes, source, at));
        const rejection = isV6
          ? answerDhcp6(context, responders.pcs, endpoint.link, bytes, source, send, resume)
          : dispatcher.receive(bytes, source, resume);
        if (rejection === PARKED) tap.skip();
        else if (rejection) drops.add(rejection.reason, `From ${source.address}: ${rejection.message}`);
      }),
    );

  const triage = new Triage(drops, setImmediate, context.claims.known);
  const onPacket = (bytes: Buffer, source: Peer): void => {
    const at = Date.now();
    if (isV6) receive(bytes, source, at);
    else triage.take(bytes, source.address, () => receive(bytes, source, at));
  };
  const onError = ({ message }: Error, to?: Peer): void =>
    to ? drops.add('send-failed', `An answer to ${to.address} failed: ${message}`) : drops.add('socket-error', message);
  const options = { address, port, device, receiveBuffer: RECEIVE_BUFFER_BYTES, ...reach };
  const socket = await listenUdp(options, { onPacket, onError });
  return () => {
    open = false;
    triage.clear();
    return socket.close();
  };
}
