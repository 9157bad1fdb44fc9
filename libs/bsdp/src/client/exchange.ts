import type { Socket } from 'node:dgram';
import { BsdpError } from './error.ts';
import type { Settings } from './options.ts';

export interface Exchange<Reply> {
  machine: 'Mac' | 'PC';
  name: string;
  request: Buffer;
  /** A reply; or why the machine would discard the packet; or undefined for one that does not concern it. */
  read(bytes: Buffer): Reply | string | undefined;
  /** How long to wait for more servers after the first has answered. */
  lingerMs: number;
  /** What to check if nothing comes back. */
  fixForSilence: string;
}

const ATTEMPTS = 4;

/** Sends one DHCP request until it is answered, and returns the first reply of each server. */
export function exchange<Reply extends { serverId: string | undefined }>(
  socket: Socket,
  { server, dhcpPort, timeoutMs, signal }: Pick<Settings, 'server' | 'dhcpPort' | 'timeoutMs' | 'signal'>,
  { machine, name, request, read, lingerMs, fixForSilence }: Exchange<Reply>,
): Promise<[Reply, ...Reply[]]> {
  const where = `${server}:${dhcpPort}`;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const replies: Reply[] = [];
    let discarded: string | undefined;
    let attempts = 0;
    let timer: NodeJS.Timeout | undefined;

    const finish = (failure?: unknown): void => {
      clearTimeout(timer);
      socket.off('message', receive).off('error', cannotSend);
      signal?.removeEventListener('abort', abort);
      const [first, ...others] = replies;
      if (failure) reject(failure);
      else if (first) resolve([first, ...others]);
      else reject(unanswered());
    };
    const unanswered = (): BsdpError =>
      discarded
        ? new BsdpError(
            `A ${machine} would discard the reply to ${name}. ${discarded}`,
            `Check what answers on ${where}.`,
          )
        : new BsdpError(`No reply to ${name} from ${where} in ${timeoutMs} ms`, fixForSilence);
    const abort = (): void => finish(signal?.reason);
    const cannotSend = (error: Error | null): void => {
      if (!error) return;
      const fix = "Check this host's routes and firewall.";
      finish(new BsdpError(`Cannot send ${name} to ${where}: ${error.message}`, fix));
    };
    const receive = (bytes: Buffer): void => {
      const reply = read(bytes);
      if (typeof reply === 'string') discarded = reply;
      if (typeof reply !== 'object' || replies.some(({ serverId }) => serverId === reply.serverId)) return;
      if (replies.push(reply) > 1) return;
      clearTimeout(timer);
      timer = setTimeout(finish, lingerMs);
    };
    const attempt = (): void => {
      if (attempts++ === ATTEMPTS) return finish();
      timer = setTimeout(attempt, timeoutMs / ATTEMPTS);
      socket.send(request, dhcpPort, server, cannotSend);
    };

    socket.on('message', receive).on('error', cannotSend);
    signal?.addEventListener('abort', abort);
    attempt();
  });
}
