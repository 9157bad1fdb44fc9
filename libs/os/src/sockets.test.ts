import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { connect, createServer, type AddressInfo } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bindUdp, canBindToDevice, listenTcp, type UdpOptions } from './index.ts';

const address = '127.0.0.1';
/** Set aside for documentation, so no interface has it. */
const foreignAddress = '203.0.113.77';
const onLinux = process.platform === 'linux';

async function udp(options: Partial<UdpOptions>): Promise<Socket> {
  const socket = await bindUdp({ address, port: 0, ...options });
  onTestFinished(() => void socket.close());
  return socket;
}

function socketDescriptors(): string[] {
  return readdirSync('/proc/self/fd').filter((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).startsWith('socket:');
    } catch {
      return false; // The listing's own descriptor.
    }
  });
}

describe.each([
  { name: 'a plain socket', device: undefined },
  { name: 'a socket bound to a device', device: onLinux ? 'lo' : 'lo0' },
])('$name', ({ device }) => {
  it('exchanges datagrams', async () => {
    const [server, client] = [await udp({ device, broadcast: true }), await udp({})];
    server.on('message', (message, from) => server.send(`re: ${message}`, from.port, from.address));
    client.send('hello', server.address().port, address);
    expect(String((await once(client, 'message'))[0])).toBe('re: hello');
  });

  it('notices a UDP port in use', async () => {
    const { port } = (await udp({ device })).address();
    await expect(bindUdp({ address, port, device })).rejects.toMatchObject({ code: 'EADDRINUSE' });
  });

  it('keeps its UDP port from a server that asks to share it', async () => {
    const { port } = (await udp({ device })).address();
    const other = createSocket({ type: 'udp4', reuseAddr: true }).bind(port, address);
    onTestFinished(() => void other.close());
    await expect(once(other, 'listening')).rejects.toMatchObject({ code: 'EADDRINUSE' });
  });

  it.each([
    { address: foreignAddress, port: 0, code: 'EADDRNOTAVAIL' },
    { address: 'localhost', port: 0, code: 'EINVAL' },
    { address, port: 65536, code: 'EINVAL' },
  ])('refuses $address:$port with $code', async ({ code, ...at }) => {
    await expect(bindUdp({ ...at, device })).rejects.toMatchObject({ code });
  });

  it('sets the receive buffer', async () => {
    const small = await udp({ device, receiveBuffer: 16_384 });
    const large = await udp({ device, receiveBuffer: 4_000_000 });
    expect(large.getRecvBufferSize()).toBeGreaterThan(small.getRecvBufferSize());
  });

  it('accepts connections, and notices a TCP port in use', async () => {
    const server = createServer((peer) => peer.end('hello'));
    await listenTcp(server, { address, port: 0, device });
    onTestFinished(() => void server.close());
    const { port } = server.address() as AddressInfo;
    expect(String((await once(connect(port, address), 'data'))[0])).toBe('hello');
    await expect(listenTcp(createServer(), { address, port, device })).rejects.toMatchObject({ code: 'EADDRINUSE' });
  });

  it.runIf(onLinux)('leaks no descriptor on failure', async () => {
    const before = socketDescriptors().length;
    for (let round = 0; round < 20; round++) {
      await expect(bindUdp({ address: foreignAddress, port: 0, device })).rejects.toThrow();
      await expect(listenTcp(createServer(), { address: foreignAddress, port: 0, device })).rejects.toThrow();
    }
    expect(socketDescriptors().length).toBeLessThanOrEqual(before);
  });
});

describe.runIf(onLinux)('devices on Linux', () => {
  it('can be bound to', () => expect(canBindToDevice()).toBe(true));

  it.each(['missing0', '', 'a-name-longer-than-the-kernel-takes'])('reports "%s" as ENODEV', async (device) => {
    await expect(bindUdp({ address, port: 0, device })).rejects.toMatchObject({ code: 'ENODEV', device });
    await expect(listenTcp(createServer(), { address, port: 0, device })).rejects.toMatchObject({ code: 'ENODEV' });
  });

  it('opens its sockets close-on-exec', async () => {
    const before = socketDescriptors();
    await udp({ device: 'lo' });
    const fd = socketDescriptors().find((candidate) => !before.includes(candidate));
    const flags = /flags:\s*(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8'))![1]!;
    const O_CLOEXEC = 0o2000000;
    expect(parseInt(flags, 8) & O_CLOEXEC).toBe(O_CLOEXEC);
  });
});
