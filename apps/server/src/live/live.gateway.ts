import type { LiveEvents } from '@bootline/contract';
import { type OnGatewayInit, WebSocketGateway } from '@nestjs/websockets';
import type { Server, Socket } from 'socket.io';
import { AuthService } from '../auth/auth.service.ts';
import type { Caller } from '../auth/caller.ts';
import { isSameOrigin } from '../auth/same-origin.ts';
import { Announcements } from '../common/announcements.ts';
import { logFault } from '../common/log.ts';

type NoEvents = Record<string, never>;
type LiveServer = Server<NoEvents, LiveEvents, NoEvents, { caller: Caller }>;
type LiveSocket = Socket<NoEvents, LiveEvents, NoEvents, { caller: Caller }>;

/** Clients send only their credentials. */
const MAX_MESSAGE_BYTES = 16 * 1024;

/** Sends boots and changes to those who are signed in. It has no handler, so a client can ask for nothing. */
@WebSocketGateway({ serveClient: false, maxHttpBufferSize: MAX_MESSAGE_BYTES, connectTimeout: 10_000 })
export class LiveGateway implements OnGatewayInit {
  constructor(
    private readonly auth: AuthService,
    private readonly announcements: Announcements,
  ) {}

  afterInit(server: LiveServer): void {
    server.use((socket, next) => {
      this.admit(socket).then(
        (admitted) => next(admitted ? undefined : new Error('unauthorized')),
        (error: unknown) => {
          logFault('Admitting a socket', error);
          next(new Error('unavailable'));
        },
      );
    });
    server.on('connection', (socket) => this.endWithSession(socket));
    this.announcements.on('boot', (boot) => server.emit('boot', boot));
    this.announcements.on('change', (resource) => server.emit('change', { resource }));
    this.announcements.on('signedOut', (sessionId) => server.in(`session ${sessionId}`).disconnectSockets(true));
  }

  private async admit(socket: LiveSocket): Promise<boolean> {
    const { auth, headers, address } = socket.handshake;
    const token = typeof auth.token === 'string' ? auth.token : undefined;
    // Browsers send cookies with a WebSocket from any site.
    if (token === undefined && !isSameOrigin(headers)) return false;
    const caller = await this.auth.identify(token, headers, address);
    if (caller) socket.data.caller = caller;
    return caller !== undefined;
  }

  private endWithSession(socket: LiveSocket): void {
    const { session } = socket.data.caller;
    if (!session) return;
    void socket.join(`session ${session.id}`);
    const expiry = setTimeout(() => socket.disconnect(true), session.expiresAt.getTime() - Date.now());
    socket.on('disconnect', () => clearTimeout(expiry));
  }
}
