import type { Server, Socket } from 'socket.io';
import { trustConnectionOf } from '../http/connections.ts';

/** A polling client needs no open connection, so the port's own limit does not count these. */
const MAX_UNIDENTIFIED = 1000;
const MAX_SOCKETS = 2000;
/** A building's boots, several times over. */
const MAX_UNSENT_EVENTS = 20_000;

type Session = Socket['conn'];

/** Bounds socket.io's sessions, and what waits for each. A console that is cut off connects again, and reloads. */
export function limitSockets(server: Pick<Server, 'engine' | 'sockets'>): void {
  const unidentified = new Set<Session>();
  const identified = new Set<Session>();
  const enter = (sessions: Set<Session>, session: Session, most: number): void => {
    const [oldest] = sessions.add(session);
    if (oldest && sessions.size > most && sessions.delete(oldest)) oldest.close(true);
  };
  server.engine.on('connection', (session: Session) => {
    enter(unidentified, session, MAX_UNIDENTIFIED);
    session.once('close', () => unidentified.delete(session) || identified.delete(session));
    let unsent = 0;
    session.on('flush', () => (unsent = 0));
    session.on('packetCreate', () => ++unsent === MAX_UNSENT_EVENTS && setImmediate(() => session.close(true)));
  });
  server.sockets.on('connection', ({ conn, request }) => {
    if (unidentified.delete(conn)) enter(identified, conn, MAX_SOCKETS);
    trustConnectionOf(request);
  });
}
