export { describeBindError, type BindAttempt } from './bind-error.ts';
export { canBindToDevice } from './device-socket.ts';
export { lockFile, type FileLock, type LockRefusal } from './lock-file.ts';
export { listenTcp, type TcpOptions } from './tcp.ts';
export { bindUdp, type UdpOptions } from './udp.ts';
