import { createSocket, type BindOptions, type Socket, type SocketOptions } from 'node:dgram';
import { DeviceSocket, needsDeviceSocket } from './device-socket.ts';
import { checkEndpoint, familyOf, socketError } from './endpoint.ts';

export interface UdpOptions {
  /** Numeric. Only a socket on 0.0.0.0 hears broadcasts, and only one on `::` hears the group that it joins. */
  address: string;
  port: number;
  /** Hear and send on this device only. Ignored where `canBindToDevice()` is false. */
  device?: string;
  broadcast?: boolean;
  /** Other sockets that ask for the same may use the port too, as DHCP clients do with port 68. */
  shared?: boolean;
  /** An IPv6 multicast group to join on `device`, which must then be named. */
  join?: string;
  /** Bytes. A wish: the system may grant less. */
  receiveBuffer?: number;
}

/** Peers are always addresses, and the default look-up would put off every send to a later tick. */
const lookup: SocketOptions['lookup'] = (address, _options, callback) => callback(null, address, familyOf(address));

export async function bindUdp(options: UdpOptions): Promise<Socket> {
  const { address, port, device, broadcast, shared, join, receiveBuffer } = options;
  checkEndpoint(options);
  const ipv6 = familyOf(address) === 6;
  // With no device the system would pick one, and the join would be announced on a network that nobody named.
  if (join !== undefined && (!ipv6 || device === undefined)) throw socketError('EINVAL', 'addMembership', options);
  const native = needsDeviceSocket(options) ? DeviceSocket.udp({ address, port, device }, shared) : undefined;
  const socket = createSocket({ type: ipv6 ? 'udp6' : 'udp4', ipv6Only: ipv6, reuseAddr: shared, lookup });
  let unadopted = native;
  try {
    await bind(socket, native ? { fd: native.fd } : { address, port, exclusive: true }, () => {
      unadopted = undefined;
      if (!shared) native?.forbidAddressReuse();
    });
    if (broadcast) socket.setBroadcast(true);
    if (join !== undefined) socket.addMembership(join, `::%${device}`);
    if (receiveBuffer && !native?.forceReceiveBuffer(receiveBuffer)) askForReceiveBuffer(socket, receiveBuffer);
    return socket;
  } catch (error) {
    unadopted?.close();
    socket.close();
    throw error;
  }
}

function bind(socket: Socket, options: BindOptions, onBound: () => void): Promise<void> {
  return new Promise((resolve, reject) => {
    socket.once('error', reject);
    socket.bind(options, () => {
      socket.off('error', reject);
      onBound();
      resolve();
    });
  });
}

const SMALLEST_USEFUL_BUFFER = 64 * 1024;

/** Linux quietly grants its limit; the BSDs and macOS refuse anything above theirs. */
function askForReceiveBuffer(socket: Socket, bytes: number): void {
  try {
    socket.setRecvBufferSize(bytes);
  } catch {
    if (bytes > SMALLEST_USEFUL_BUFFER) askForReceiveBuffer(socket, Math.floor(bytes / 2));
  }
}
