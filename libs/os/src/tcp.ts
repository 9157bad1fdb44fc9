import { once } from 'node:events';
import type { Server } from 'node:net';
import { DeviceSocket, needsDeviceSocket } from './device-socket.ts';
import { checkEndpoint, familyOf } from './endpoint.ts';

/** A whole building may connect in the same second. */
const BACKLOG = 4096;

export interface TcpOptions {
  /** Numeric when a device is named. `::` takes IPv6 connections only. */
  address: string;
  port: number;
  /** Accept connections from this device only. Ignored where `canBindToDevice()` is false. */
  device?: string;
}

export async function listenTcp(server: Server, options: TcpOptions): Promise<void> {
  const { address, port, device } = options;
  if (needsDeviceSocket(options)) {
    checkEndpoint(options);
    const native = DeviceSocket.tcp({ address, port, device }, BACKLOG);
    try {
      // With a descriptor, Node reads the backlog from the second argument only.
      server.listen({ fd: native.fd }, BACKLOG);
    } catch (error) {
      native.close();
      throw error;
    }
  } else {
    server.listen({ host: address, port, backlog: BACKLOG, exclusive: true, ipv6Only: familyOf(address) === 6 });
  }
  await once(server, 'listening');
}
