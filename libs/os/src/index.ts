export { describeBindError, type BindAttempt } from './bind-error.ts';
export { canBindToDevice } from './device-socket.ts';
export { lockFile, lockHolder, type FileLock, type LockRefusal } from './lock-file.ts';
export { findPortHolders, type PortHolder } from './port-holders.ts';
export { listenTcp, type TcpOptions } from './tcp.ts';
export { sendUnixDatagram } from './unix-datagram.ts';
export { bindUdp, type UdpOptions } from './udp.ts';
