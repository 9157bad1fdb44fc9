import { BLOCK_SIZE_RANGE, type Limits, PLAIN_SETTINGS, rangeProblem, WINDOW_SIZE_RANGE } from '../protocol/options.ts';
import { timingProblem } from '../protocol/retransmit-timer.ts';
import type { TftpServerOptions } from './types.ts';

export interface ServerLimits {
  ipv4: Limits;
  ipv6: Limits;
  maxTransfers: number;
}

/** Some Macs fail to boot when blocks are fragmented; 1460 fits an Ethernet frame with room for a VLAN tag. */
const DEFAULT_MAX_BLOCK_SIZE = 1460;
const IPV6_EXTRA_HEADER_BYTES = 20;
const DEFAULT_MAX_WINDOW_SIZE = 64;
const DEFAULT_MAX_TRANSFERS = 4096;

/** Checks every setting, and throws for the first that is wrong. */
export function limitsOf(options: TftpServerOptions): ServerLimits {
  const {
    maxBlockSize = DEFAULT_MAX_BLOCK_SIZE,
    maxWindowSize = DEFAULT_MAX_WINDOW_SIZE,
    maxTransfers = DEFAULT_MAX_TRANSFERS,
    rollover = 0,
    portRange: [firstPort, lastPort] = [1, 1],
  } = options;
  const problem =
    rangeProblem('maxBlockSize', maxBlockSize, BLOCK_SIZE_RANGE) ??
    rangeProblem('maxWindowSize', maxWindowSize, WINDOW_SIZE_RANGE) ??
    rangeProblem('maxTransfers', maxTransfers, [1, 65535]) ??
    rangeProblem('rollover', rollover, [0, 1]) ??
    rangeProblem('The first port of portRange', firstPort, [1, 65535]) ??
    rangeProblem('The last port of portRange', lastPort, [firstPort, 65535]) ??
    timingProblem(options);
  if (problem) throw new RangeError(problem);
  if (!options.read && !options.write)
    throw new TypeError('A TFTP server needs a read handler, a write handler or both');
  if (options.singlePort && options.portRange) {
    throw new TypeError('With singlePort, transfers use no port of portRange; set only one of them');
  }

  // A block shrinks by what the header grows, so that it fits the same frame: IPv6 routers do not fragment.
  const alwaysFits = Math.min(maxBlockSize, PLAIN_SETTINGS.blockSize);
  const ipv6 = { maxBlockSize: Math.max(maxBlockSize - IPV6_EXTRA_HEADER_BYTES, alwaysFits), maxWindowSize, rollover };
  return { ipv4: { maxBlockSize, maxWindowSize, rollover }, ipv6, maxTransfers };
}
