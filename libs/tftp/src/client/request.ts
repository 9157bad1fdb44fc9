import { ErrorCode, TftpError } from '../protocol/errors.ts';
import { BLOCK_SIZE_RANGE, rangeProblem, TIMEOUT_SECONDS_RANGE, WINDOW_SIZE_RANGE } from '../protocol/options.ts';
import { encodePacket, MAX_REQUEST_BYTES, type Options, type RequestPacket } from '../protocol/packet.ts';
import { timingProblem } from '../protocol/retransmit-timer.ts';
import type { ClientOptions, Target } from './types.ts';
import { parseTftpUrl, TFTP_PORT } from './url.ts';

/** Fits one Ethernet frame over IPv6, with room for a small tunnel header. */
const DEFAULT_BLOCK_SIZE = 1428;
const DEFAULT_WINDOW_SIZE = 8;
const BLOCK_SIZE2_RANGE = [8, 32768] as const;

export interface Plan {
  host: string;
  port: number;
  request: RequestPacket;
  /** Of an upload, where it is known and the same on the wire. */
  size: number | undefined;
}

/** Checks what the caller asked for, and makes the request. Throws error 4. */
export function planTransfer(type: 'read' | 'write', target: Target, options: ClientOptions, length?: number): Plan {
  const remote = typeof target === 'string' || target instanceof URL ? parseTftpUrl(target) : target;
  const { host, port = TFTP_PORT } = remote;
  const mode: string = options.mode ?? remote.mode ?? 'octet';
  const size = mode === 'octet' ? length : undefined;
  const file = Buffer.from(remote.file);
  const request = { type, file, mode, options: requestedOptions(options, type === 'read' ? 0 : size) };

  const problem = rangeProblem('port', port, [1, 65535]) ?? optionProblem(options) ?? timingProblem(options);
  if (problem) throw refusal(problem);
  if (!host) throw refusal('No host is named');
  if (mode !== 'octet' && mode !== 'netascii') throw refusal(`mode is "${mode}"; expected octet or netascii`);
  if (length !== undefined && !(Number.isSafeInteger(length) && length >= 0)) {
    throw refusal(`size is ${length}; expected a whole number of bytes`);
  }
  if (file.length === 0 || file.includes(0) || encodePacket(request).length > MAX_REQUEST_BYTES) {
    throw refusal(`The file name must be non-empty, hold no NUL, and fit a request of ${MAX_REQUEST_BYTES} bytes`);
  }
  return { host, port, request, size };
}

const refusal = (message: string): TftpError => new TftpError(ErrorCode.IllegalOperation, message);

function requestedOptions(options: ClientOptions, size: number | undefined): Options {
  if (options.negotiate === false) return new Map();
  const { blockSize = DEFAULT_BLOCK_SIZE, blockSize2, windowSize = DEFAULT_WINDOW_SIZE, transferSize = true } = options;
  const values = {
    tsize: transferSize && size,
    blksize: blockSize2 === undefined && blockSize,
    blksize2: blockSize2,
    windowsize: windowSize,
    timeout: options.timeoutSeconds,
    rollover: options.rollover,
  };
  const wanted = Object.entries(values).filter(([, value]) => typeof value === 'number');
  return new Map(wanted.map(([name, value]) => [name, String(value)]));
}

function optionProblem(options: ClientOptions): string | undefined {
  const check = (name: string, value: number | false | undefined, range: readonly [number, number]) =>
    value === undefined || value === false ? undefined : rangeProblem(name, value, range);
  const { blockSize2 = 8 } = options;
  return (
    check('blockSize', options.blockSize, BLOCK_SIZE_RANGE) ??
    check('blockSize2', blockSize2, BLOCK_SIZE2_RANGE) ??
    (Number.isInteger(Math.log2(blockSize2)) ? undefined : `blockSize2 is ${blockSize2}; expected a power of two`) ??
    check('windowSize', options.windowSize, WINDOW_SIZE_RANGE) ??
    check('timeoutSeconds', options.timeoutSeconds, TIMEOUT_SECONDS_RANGE) ??
    check('rollover', options.rollover, [0, 1])
  );
}
