import { createServer, type Socket } from 'node:net';
import { affordableConnections, bindUdp, listenTcp } from '@bootline/os';
import type { WorkerContext } from '../runtime/context.ts';
import { type Endpoint, syslogEndpoints } from '../runtime/endpoints.ts';
import { type CloseListener, Listeners } from '../runtime/listeners.ts';
import { type Service, together } from '../runtime/service.ts';
import { Frames } from './frames.ts';
import { MAX_LOGGING_BOOTS, SyslogReceiver } from './receiver.ts';

const RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024;
const CONNECTIONS_PER_SENDER = 4;
/** Boot HTTP shares this process, and needs most of its descriptors. */
const ONE_DESCRIPTOR_IN = 8;
const IDLE_MS = 30 * 60 * 1000;
const PAUSE_MS = 1000;

/** UDP for iPXE and Debian's installer; TCP for Anaconda. An address is advertised only while it has both. */
export function createService(context: WorkerContext): Service {
  const receiver = new SyslogReceiver(context);
  const open = { UDP: new Set<string>(), TCP: new Set<string>() };
  const announce = (): void => context.syslog.announce([...open.UDP].filter((address) => open.TCP.has(address)));

  const listeners = (['UDP', 'TCP'] as const).map(
    (protocol) =>
      new Listeners(
        context,
        () => syslogEndpoints(context, protocol),
        async (endpoint) => {
          const close = await (protocol === 'UDP' ? overUdp : overTcp)(context, receiver, endpoint);
          open[protocol].add(endpoint.address);
          announce();
          return (graceMs) => {
            open[protocol].delete(endpoint.address);
            announce();
            return close(graceMs);
          };
        },
      ),
  );
  return together(listeners);
}

async function overUdp({ drops }: WorkerContext, receiver: SyslogReceiver, endpoint: Endpoint): Promise<CloseListener> {
  const { address, port, device, link } = endpoint;
  const socket = await bindUdp({ address, port, device, receiveBuffer: RECEIVE_BUFFER_BYTES });
  socket.on('message', (bytes, sender) => receiver.receive(link, sender.address, bytes, Date.now()));
  socket.on('error', (error) => drops.add('socket-error', error.message));
  return () => new Promise((resolve) => socket.close(resolve));
}

async function overTcp({ drops }: WorkerContext, receiver: SyslogReceiver, endpoint: Endpoint): Promise<CloseListener> {
  const senders = new Map<Socket, string>();
  const server = createServer((socket) => {
    const address = socket.remoteAddress ?? '';
    socket.on('error', () => socket.destroy());
    if (!receiver.bootAt(endpoint.link, address, Date.now())) return void socket.destroy();
    // The oldest goes: a machine that has restarted never closed it.
    const own = [...senders].filter(([, sender]) => sender === address);
    for (const [oldest] of own.slice(0, 1 - CONNECTIONS_PER_SENDER)) oldest.destroy();
    senders.set(socket, address);
    socket.on('close', () => senders.delete(socket));
    read(socket, (message) => receiver.receive(endpoint.link, address, message, Date.now()));
  });
  server.maxConnections = affordableConnections(MAX_LOGGING_BOOTS, ONE_DESCRIPTOR_IN);
  await listenTcp(server, endpoint);
  server.on('error', (error) => drops.add('socket-error', error.message));
  return () => {
    for (const socket of senders.keys()) socket.destroy();
    return new Promise((resolve) => server.close(() => resolve()));
  };
}

function read(socket: Socket, receive: (message: Buffer) => ReturnType<SyslogReceiver['receive']>): void {
  const frames = new Frames();
  socket.setTimeout(IDLE_MS, () => socket.destroy());
  socket.on('data', (chunk: Buffer) => {
    const results = frames.push(chunk).map(receive);
    if (results.includes('stranger')) return void socket.destroy();
    if (!results.includes('too-fast')) return;
    socket.pause();
    setTimeout(() => socket.resume(), PAUSE_MS);
  });
  socket.on('end', () => receive(frames.end()));
}
