import { createSocket, type BindOptions, type Socket, type SocketOptions } from 'node:dgram';
import { canBindToDevice, checkIPv4Endpoint, DeviceSocket } from './device-socket.ts';

export interface UdpOptions {
  /** IPv4. Only a socket on 0.0.0.0 hears broadcasts. */
  address: string;
  port: number;
  /** Hear and send on this device only. Ignored where `canBindToDevice()` is false. */
  device?: string;
  broadcast?: boolean;
  /** Bytes. A wish: the system may grant less. */
  receiveBuffer?: number;
}

/** Peers are always addresses, and the default look-up would put off every send to a later tick. */
const lookup: SocketOptions['lookup'] = (address, _options, callback) => callback(null, address, 4);

export async function bindUdp(options: UdpOptions): Promise<Socket> {
  const { address, port, device, broadcast, receiveBuffer } = options;
  checkIPv4Endpoint(options);
  const native = device !== undefined && canBindToDevice() ? DeviceSocket.udp({ address, port, device }) : undefined;
  const socket = createSocket({ type: 'udp4', lookup });
  let unadopted = native;
  try {
    await bind(socket, native ? { fd: native.fd } : { address, port, exclusive: true }, () => {
      unadopted = undefined;
      native?.forbidAddressReuse();
    });
    if (broadcast) socket.setBroadcast(true);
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
