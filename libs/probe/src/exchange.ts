import type { Socket } from 'node:dgram';
import { readBsdpReply, type BsdpClient, type BsdpReply } from '@bootline/bsdp';
import { ProbeFailure } from './steps.ts';
import type { ProbeSettings } from './types.ts';

export interface Exchange {
  name: 'LIST' | 'SELECT';
  request: Buffer;
  accepts(reply: BsdpReply): boolean;
  /** How long to wait for more servers after the first has answered. */
  lingerMs: number;
  /** What to check if nothing comes back. */
  fixForSilence: string;
}

const ATTEMPTS = 4;

/** Sends one request until it is answered, and returns the first reply of each server. */
export function exchange(
  socket: Socket,
  client: BsdpClient,
  { server, dhcpPort, timeoutMs, signal }: ProbeSettings,
  { name, request, accepts, lingerMs, fixForSilence }: Exchange,
): Promise<[BsdpReply, ...BsdpReply[]]> {
  const where = `${server}:${dhcpPort}`;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const replies: BsdpReply[] = [];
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
    const unanswered = (): ProbeFailure =>
      discarded
        ? new ProbeFailure(`A Mac would discard the reply to ${name}. ${discarded}`, `Check what answers on ${where}.`)
        : new ProbeFailure(`No reply to ${name} from ${where} in ${timeoutMs} ms`, fixForSilence);
    const abort = (): void => finish(signal?.reason);
    const cannotSend = (error: Error | null): void => {
      if (!error) return;
      const fix = "Check this host's routes and firewall.";
      finish(new ProbeFailure(`Cannot send ${name} to ${where}: ${error.message}`, fix));
    };
    const receive = (bytes: Buffer): void => {
      const reading = readBsdpReply(bytes, client);
      if (!reading.ok) {
        if (reading.reason !== 'other-transaction') discarded = reading.message;
        return;
      }
      const { reply } = reading;
      if (!accepts(reply) || replies.some(({ serverId }) => serverId === reply.serverId)) return;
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
