import { type ChangedResource, type LiveEvents, SESSION_COOKIE } from '@bootline/contract';
import { DatabaseLink } from '@bootline/database';
import type { OnModuleDestroy, OnModuleInit } from '@nestjs/common';
import { type OnGatewayInit, WebSocketGateway } from '@nestjs/websockets';
import type { Server, Socket } from 'socket.io';
import { Refusals } from '../audit/refusals.ts';
import { AuthService } from '../auth/auth.service.ts';
import type { Caller } from '../auth/caller.ts';
import { isSameOrigin } from '../auth/same-origin.ts';
import { Announcements } from '../common/announcements.ts';
import { logFault } from '../common/log.ts';
import { RunState } from '../common/run-state.ts';
import { Serial } from '../common/serial.ts';
import { Problem } from '../http/problem.ts';
import { clientAddress } from '../http/proxies.ts';
import { NO_CONSOLE } from '../nodes/workers-only.ts';
import { outageProblem, startOrStopProblem } from '../outage/outage-problem.ts';
import { refuseHandshakes } from '../outage/refuse-handshakes.ts';
import { Settings } from '../settings.ts';
import { audienceOf, type LiveEvent } from './audience.ts';
import { LiveRelay, type Relayed } from './live-relay.ts';
import { limitSockets } from './socket-limits.ts';

type NoEvents = Record<string, never>;
type LiveServer = Server<NoEvents, LiveEvents, NoEvents, { caller: Caller }>;
type LiveSocket = Socket<NoEvents, LiveEvents, NoEvents, { caller: Caller }>;

/** Clients send only their credentials. */
const MAX_MESSAGE_BYTES = 16 * 1024;
/** Catches what another process changed in a shared database. */
const REVIEW_EVERY_MS = 30_000;
/** Node fires a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const REFUSED = { action: 'refused', resource: 'api', details: { route: 'socket.io', status: 401 } } as const;
const CHANGES_OF_ACCESS: ChangedResource[] = ['users', 'tokens', 'sessions'];

/** Sends boots and changes to those who may hear them, a room to a role. It has no handler, so a client can ask for nothing. */
@WebSocketGateway({ serveClient: false, maxHttpBufferSize: MAX_MESSAGE_BYTES, connectTimeout: 10_000 })
export class LiveGateway implements OnGatewayInit, OnModuleInit, OnModuleDestroy {
  /** Events queue behind reviews, so that nothing that follows a revocation reaches the revoked. */
  private readonly queue = new Serial();
  private reviews: NodeJS.Timeout | undefined;
  private attaching: Promise<void> | undefined;

  constructor(
    private readonly auth: AuthService,
    private readonly settings: Settings,
    private readonly refusals: Refusals,
    private readonly relay: LiveRelay,
    private readonly announcements: Announcements,
    private readonly link: DatabaseLink,
    private readonly runState: RunState,
  ) {}

  afterInit(server: LiveServer): void {
    refuseHandshakes(server.engine, () => this.whyNotNow());
    // Nobody's access can be checked now. Closed like this, a client keeps trying, and reads afresh once it is let in.
    this.link.on('down', () => server.sockets.sockets.forEach((socket) => socket.conn.close()));
    limitSockets(server);
    server.use((socket, next) => {
      this.admit(socket).then(
        (admitted) => next(admitted ? undefined : new Error('unauthorized')),
        (error: unknown) => {
          logFault('Admitting a socket', error);
          next(new Error('unavailable'));
        },
      );
    });
    server.on('connection', (socket) => {
      void socket.join(socket.data.caller.role);
      endAtExpiry(socket);
      // A revocation may have come between its admission and now.
      this.enqueue(() => this.review([socket]));
    });

    const reviewAll = (): void => this.enqueue(() => this.review([...server.sockets.sockets.values()]));
    const hear = (event: Relayed): void => {
      if (event[0] === 'review') return reviewAll();
      if (event[0] === 'change' && CHANGES_OF_ACCESS.includes(event[1].resource)) reviewAll();
      this.enqueue(() => broadcast(server, event));
    };
    const tellAll = (event: Relayed): void => {
      hear(event);
      this.relay.pass(event);
    };
    this.attaching = this.relay.attach(server as unknown as Server, hear);
    this.reviews = setInterval(reviewAll, REVIEW_EVERY_MS).unref();
    this.announcements.on('signedOut', () => tellAll(['review']));
    this.announcements.on('boot', (boot) => tellAll(['boot', boot]));
    this.announcements.on('change', (resource, how) => {
      // Each node has a status of its own.
      (how === 'logged' || resource === 'status' ? hear : tellAll)(['change', { resource }]);
    });
  }

  async onModuleInit(): Promise<void> {
    await this.attaching;
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.reviews);
    await this.relay.close();
  }

  /** A console reads everything afresh when its socket opens, so that must wait until the API would answer. */
  private whyNotNow(): Problem | undefined {
    if (this.settings.node.workersOnly) return new Problem(404, NO_CONSOLE);
    return outageProblem(this.link, this.runState) ?? startOrStopProblem(this.runState);
  }

  private enqueue(step: () => Promise<void> | void): void {
    this.queue.run(step).catch((error: unknown) => logFault('Serving the sockets', error));
  }

  private async admit(socket: LiveSocket): Promise<boolean> {
    const { auth, headers } = socket.handshake;
    const token = typeof auth.token === 'string' ? auth.token : undefined;
    // Browsers send cookies with a WebSocket from any site.
    if (token === undefined && !isSameOrigin(headers, this.settings.publicUrl)) return false;
    const address = clientAddress(socket.request);
    const caller = await this.auth.identify(token, headers, address);
    if (caller) socket.data.caller = caller;
    else if (token !== undefined || headers.cookie?.includes(SESSION_COOKIE)) {
      await this.refusals.note({ name: 'unknown', address }, REFUSED);
    }
    return caller !== undefined;
  }

  /** Closes the sockets whose callers are no longer let in, and moves those whose role has changed. */
  private async review(sockets: LiveSocket[]): Promise<void> {
    const callers = await this.auth.identifyAgain(sockets.map(({ data }) => data.caller));
    for (const [index, socket] of sockets.entries()) {
      const caller = callers[index];
      if (!caller) socket.disconnect(true);
      else if (socket.connected && caller.role !== socket.data.caller.role) changeRole(socket, caller);
    }
  }
}

function broadcast(server: Server, event: LiveEvent): void {
  const [name, payload] = event;
  const rooms = audienceOf(event);
  // To socket.io, no rooms means everyone.
  if (rooms.length > 0) server.local.to(rooms).emit(name, payload);
}

function changeRole(socket: LiveSocket, caller: Caller): void {
  void socket.leave(socket.data.caller.role);
  void socket.join(caller.role);
  socket.data.caller = caller;
  // Their own user has changed, and their console must now offer other controls.
  socket.emit('change', { resource: 'users' });
}

function endAtExpiry(socket: LiveSocket): void {
  const { session, token } = socket.data.caller;
  const expiresAt = (session ?? token)?.expiresAt;
  if (!expiresAt) return;
  let timer: NodeJS.Timeout | undefined;
  const wait = (): void => {
    const left = expiresAt.getTime() - Date.now();
    if (left <= 0) socket.disconnect(true);
    else timer = setTimeout(wait, Math.min(left, LONGEST_TIMER_MS));
  };
  socket.on('disconnect', () => clearTimeout(timer));
  wait();
}
