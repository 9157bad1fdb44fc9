import { createRequire } from 'node:module';
import { getSystemErrorName } from 'node:util';
import type * as Koffi from 'koffi';

/** The C library's calls that Node does not offer. Each returns -1 on failure, except where noted. */
export interface Libc {
  socket(family: number, type: number, protocol: number): number;
  setsockopt(fd: number, level: number, name: number, value: Uint8Array | Int32Array, length: number): number;
  bind(fd: number, address: Uint8Array, length: number): number;
  listen(fd: number, backlog: number): number;
  sendto(fd: number, data: Uint8Array, size: number, flags: number, address: Uint8Array, length: number): number;
  ioctl(fd: number, request: number): number;
  flock(fd: number, operation: number): number;
  close(fd: number): number;
  /** Returns 0 when there is no such device. */
  deviceIndex(name: string): number;
  /** Writes the address in network order. Returns 1 on success. */
  parseAddress(family: number, text: string, into: Uint8Array): number;
  /** Why the last call failed, such as `EADDRINUSE`. */
  lastErrorCode(): string;
}

let loaded: { libc: Libc | undefined } | undefined;

/** Loads koffi on first use, so that a process with no need of it pays neither its time nor its memory. */
export function loadLibc(): Libc | undefined {
  loaded ??= { libc: process.platform === 'win32' ? undefined : tryToLoad() };
  return loaded.libc;
}

export function requireKoffi(): typeof Koffi {
  return createRequire(import.meta.url)('koffi') as typeof Koffi;
}

function tryToLoad(): Libc | undefined {
  try {
    const koffi = requireKoffi();
    // Node has already loaded a C library. Looking in the process finds it under any name: glibc, musl or libSystem.
    const self = koffi.load(null);
    return {
      socket: self.func('int socket(int, int, int)'),
      setsockopt: self.func('int setsockopt(int, int, int, const void *, uint32_t)'),
      bind: self.func('int bind(int, const void *, uint32_t)'),
      listen: self.func('int listen(int, int)'),
      sendto: self.func('intptr_t sendto(int, const void *, size_t, int, const void *, uint32_t)'),
      ioctl: self.func('int ioctl(int, unsigned long)'),
      flock: self.func('int flock(int, int)'),
      close: self.func('int close(int)'),
      deviceIndex: self.func('unsigned int if_nametoindex(const char *)'),
      parseAddress: self.func('int inet_pton(int, const char *, void *)'),
      lastErrorCode: () => getSystemErrorName(-koffi.errno()),
    };
  } catch {
    // koffi has no build for this platform, or was installed without its optional packages. Callers have a plain path.
    return undefined;
  }
}
