// The requests that the Go client cannot send. Each is broadcast once on lan0, and gives its answer or null.
import { randomInt } from 'node:crypto';
import { type BsdpClient, type BsdpReply, encodeDiscover, encodeSelect, readBsdpReply } from '@bootline/bsdp';
import { BROADCAST_ADDRESS, CLIENT_PORT, NO_ADDRESS, SERVER_PORT } from '@bootline/dhcp';
import { bindUdp } from '@bootline/os';

type Mac = Pick<BsdpClient, 'mac' | 'model' | 'address'>;

async function ask(mac: Mac, encode: (client: BsdpClient) => Buffer, waitMs: number) {
  const client = { ...mac, architecture: 'i386', xid: randomInt(2 ** 32) };
  const socket = await bindUdp({ address: NO_ADDRESS, port: CLIENT_PORT, device: 'lan0', broadcast: true });
  const reply = await new Promise<BsdpReply | null>((resolve) => {
    setTimeout(resolve, waitMs, null);
    socket.on('message', (bytes) => {
      const reading = readBsdpReply(bytes, client);
      if (reading.ok) resolve(reading.reply);
    });
    socket.send(encode(client), SERVER_PORT, BROADCAST_ADDRESS);
  });
  socket.close();
  if (!reply) return null;
  const { file, siaddr, yiaddr } = reply.packet;
  return { server: reply.serverId, index: reply.selectedId! & 0xffff, rootPath: reply.rootPath!, file, siaddr, yiaddr };
}

export const discover = (mac: Mac, waitMs: number) => ask(mac, encodeDiscover, waitMs);

export const select = (mac: Mac, server: string, waitMs: number) =>
  ask(mac, (client) => encodeSelect(client, server), waitMs);
