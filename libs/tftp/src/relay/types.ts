import type { Readable } from 'node:stream';
import type { Endpoint } from '../sockets.ts';
import type { AddressGuard } from './address-guard.ts';

export interface HttpRelayOptions {
  /** Memory for answers, whether cached, arriving or still being sent. Default 256 MiB; 0 holds nothing. */
  cacheBytes?: number;
  /** The longest wait for the upstream's headers, and then for each further piece. Default 15,000. */
  timeoutMs?: number;
  /** Default 5. */
  maxRedirects?: number;
  /** PEM certificates to trust, in place of Node's own. */
  ca?: string | Buffer;
  /** Judges every host and address before a connection is made, also after a redirect. By default all pass. */
  guard?: AddressGuard;
}

/** Who asks, and for what. The request that a server's `read` handler gets is one. */
export interface RelayRequest {
  /** The name as the client sent it, for `X-TFTP-File`. */
  file: string;
  /** The same as bytes, which are preferred. */
  rawFile?: Buffer;
  client: Endpoint;
  /** Ends the wait, or destroys the stream. */
  signal?: AbortSignal;
}

export interface RelayedFile {
  /** Read it to its end, or destroy it. It fails, and never just ends, when the upstream stalls or is cut short. */
  stream: Readable;
  /** Undefined when the upstream did not say. */
  size?: number;
}
