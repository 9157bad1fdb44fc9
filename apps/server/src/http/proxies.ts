import type { IncomingMessage, Server } from 'node:http';
import { plainAddress, ProxyList } from '@bootline/workers';

const clients = new WeakMap<IncomingMessage, string>();

/** Who sent a request or opened a socket: the peer, or whom a trusted proxy names. */
export function clientAddress(request: IncomingMessage): string {
  return clients.get(request) ?? plainAddress(request.socket.remoteAddress ?? '');
}

export class TrustedProxies extends ProxyList {
  /** Nothing further in sees a stranger's `X-Forwarded-*`. Call it once socket.io is attached, as that puts itself first. */
  screen(server: Server): void {
    const screen = (request: IncomingMessage): void => {
      const { headers, socket } = request;
      const peer = socket.remoteAddress ?? '';
      clients.set(request, this.clientBehind(peer, String(headers['x-forwarded-for'] ?? '')));
      if (this.includes(peer)) return;
      for (const name of Object.keys(headers)) {
        if (name.startsWith('x-forwarded-')) Reflect.deleteProperty(headers, name);
      }
    };
    server.prependListener('request', screen).prependListener('upgrade', screen);
  }
}
