import { getSystemErrorName } from 'node:util';
import { loadLibc, requireKoffi } from './libc.ts';

/** What the fast paths need beyond `Libc`. Each returns -1 on failure. */
export interface LinuxCalls {
  epollCreate(flags: number): number;
  epollControl(epoll: number, operation: number, fd: number, event: Int32Array): number;
  epollWait(epoll: number, events: Int32Array, count: number, timeoutMs: number): number;
  poll(entries: Int32Array, count: number, timeoutMs: number): number;
  recvfrom(fd: number, into: Uint8Array, size: number, flags: number, from: Uint8Array, length: Int32Array): number;
  /** The same, with addresses from `addressOf`. */
  recvfromAt(fd: number, into: number, size: number, flags: number, from: number, length: number): number;
  sendtoAt(fd: number, data: number, size: number, flags: number, to: number, length: number): number;
  /** Holds for as long as the memory is kept alive. */
  addressOf(memory: ArrayBufferView): number;
  getsockname(fd: number, into: Uint8Array, length: Int32Array): number;
  fcntl(fd: number, command: number, argument: number): number;
  yieldProcessor(): number;
  /** Runs on Node's thread pool, since it may wait for a disk. Gives the bytes sent, or an error's code. */
  sendfile(socket: number, file: number, position: number, count: number): Promise<number | string>;
  /** Calls back from Node's event loop for as long as the descriptor is ready. */
  watch(fd: number, readiness: 'readable' | 'writable', onReady: () => void): { close(): void };
}

export const MSG_DONTWAIT = 0x40;

let loaded: { calls: LinuxCalls | undefined } | undefined;

/** Undefined wherever the callers' constants and structures would not hold. */
export function loadLinuxCalls(): LinuxCalls | undefined {
  const known = process.platform === 'linux' && (process.arch === 'x64' || process.arch === 'arm64');
  loaded ??= { calls: known && loadLibc() ? declare() : undefined };
  return loaded.calls;
}

export const hasFastPaths = (): boolean => loadLinuxCalls() !== undefined;

function declare(): LinuxCalls {
  const koffi = requireKoffi();
  const self = koffi.load(null);
  const sendfile = self.func('intptr_t sendfile(int, int, void *, size_t)');
  return {
    epollCreate: self.func('int epoll_create1(int)'),
    epollControl: self.func('int epoll_ctl(int, int, int, const void *)'),
    epollWait: self.func('int epoll_wait(int, void *, int, int)'),
    poll: self.func('int poll(void *, unsigned long, int)'),
    recvfrom: self.func('intptr_t recvfrom(int, void *, size_t, int, void *, void *)'),
    // A datagram's length fits an int, which koffi returns with no allocation.
    recvfromAt: self.func('int recvfrom(int, uintptr_t, size_t, int, uintptr_t, uintptr_t)'),
    sendtoAt: self.func('int sendto(int, uintptr_t, size_t, int, uintptr_t, uint32_t)'),
    addressOf: (memory) => Number(koffi.address(memory)),
    getsockname: self.func('int getsockname(int, void *, void *)'),
    fcntl: self.func('int fcntl(int, int, int)'),
    yieldProcessor: self.func('int sched_yield()'),
    sendfile: (socket, file, position, count) =>
      new Promise((resolve, reject) => {
        const offset = BigInt64Array.of(BigInt(position));
        sendfile.async(socket, file, offset, count, (error: Error | null, result: number) => {
          if (error) return reject(error);
          // Reading the offset here also keeps its memory alive while the other thread uses it.
          resolve(result < 0 ? getSystemErrorName(-koffi.errno()) : Number(offset[0]) - position);
        });
      }),
    watch: (fd, readiness, onReady) => koffi.node.poll(fd, { [readiness]: true }, () => callAsNodeWould(onReady)),
  };
}

/** koffi calls back outside Node's own bookkeeping, which runs the promises that were settled and reports a throw. */
function callAsNodeWould(callback: () => void): void {
  try {
    callback();
    setImmediate(() => undefined);
  } catch (error) {
    setImmediate(() => {
      throw error;
    });
  }
}
