// Named sockets that note what they hear.
import type { Socket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { bindUdp, listenTcp, type TcpOptions, type UdpOptions } from '@bootline/os';

const sockets: Record<string, Socket> = {};
const notes: Record<string, string[]> = {};

export async function udp(name: string, options: UdpOptions, answer?: 'broadcast' | 'unicast') {
  const socket = (sockets[name] = await bindUdp({ broadcast: true, ...options }));
  const texts: string[] = (notes[name] = []);
  socket.on('message', (text, from) => {
    if (String(text).startsWith('from ')) return void texts.push(String(text));
    texts.push(`${text} at ${from.address}`);
    if (answer) socket.send(`from ${name}`, from.port, answer === 'broadcast' ? '255.255.255.255' : from.address);
  });
  return socket.getRecvBufferSize();
}

export const send = (name: string, text: string, port: number, address: string) =>
  sockets[name]!.send(text, port, address);

export const heard = () => notes;

export async function tcp(name: string, options: TcpOptions) {
  const server = createServer((peer) => peer.end(`from ${name}`));
  await listenTcp(server, options);
}

export const fetch = async (port: number, address: string) => String(await once(connect(port, address), 'data'));
