import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { BsdpSession } from './session.ts';

// Whole exchanges are covered by the probe's tests, which run on this client.
const MAC = { server: '127.0.0.1', mac: '02:00:00:00:00:01', model: 'iMac18,3' };

async function silentServer() {
  const socket = createSocket('udp4');
  await once(socket.bind(0, MAC.server), 'listening');
  onTestFinished(() => void socket.close());
  return socket;
}

it.each([
  [{ mac: 'nonsense' }, 'not a MAC address'],
  [{ server: 'boot.example' }, "not a host's address"],
  [{ server: '255.255.255.255' }, 'A broadcast needs an address'],
  [{ architecture: 'i386/x' }, 'not an architecture'],
  [{ replyPort: 70_000 }, 'The reply port is 70000'],
])('refuses %j', async (options, message) => {
  await expect(BsdpSession.open({ ...MAC, ...options })).rejects.toThrow(message);
});

it('names a reply port that is taken', async () => {
  const replyPort = (await silentServer()).address().port;
  await expect(BsdpSession.open({ ...MAC, replyPort })).rejects.toThrow(`127.0.0.1:${replyPort}: bind EADDRINUSE`);
});

it('fails a request under way, and any later one, when it is closed', async () => {
  const server = await silentServer();
  const session = await BsdpSession.open({ ...MAC, dhcpPort: server.address().port, timeoutMs: 120_000 });
  const listing = session.list();
  await once(server, 'message');
  session.close();
  session.close();
  await expect(listing).rejects.toThrow('The session is closed');
  await expect(session.list()).rejects.toThrow('The session is closed');
});
