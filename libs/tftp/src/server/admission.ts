import { ErrorCode, errorForPeer } from '../protocol/errors.ts';
import { announcedSize, chooseSettings, type Limits, type Settings } from '../protocol/options.ts';
import { decodePacket, type Options, type RequestPacket } from '../protocol/packet.ts';
import type { DropReason, ReadRequest, TftpServerOptions } from './types.ts';

export interface Admitted {
  kind: 'admit';
  direction: RequestPacket['type'];
  packet: RequestPacket;
  mode: ReadRequest['mode'];
  /** Without the options that the server refuses. */
  requested: Options;
  settings: Settings;
  /** Of an upload. */
  size: number | undefined;
}

export interface Rejection {
  kind: 'reject';
  reason: DropReason;
  message: string;
  /** The error to answer with. Only a well-formed packet is answered: the rest may not even be meant for TFTP. */
  code?: number;
}

type Policy = Pick<TftpServerOptions, 'read' | 'write' | 'refuseOptions'>;

/** Judges a packet that arrived on a listening port. A stranger's DATA or ACK is owed error 5. */
export function admit(bytes: Buffer, limits: Limits, policy: Policy, isStranger: boolean): Admitted | Rejection {
  const packet = decodePacket(bytes);
  if (packet.type === 'malformed') return reject(packet.reason, packet.message);
  if (isStranger && (packet.type === 'ack' || packet.type === 'data')) {
    return reject('nonsense', 'Unknown transfer ID', ErrorCode.UnknownTransfer);
  }
  if (packet.type !== 'read' && packet.type !== 'write') {
    return reject('nonsense', `Expected a request, not ${packet.type.toUpperCase()}`);
  }

  const { type: direction, mode } = packet;
  if (!policy[direction]) {
    return reject(direction, `This server does not accept ${direction}s`, ErrorCode.AccessViolation);
  }
  if (mode !== 'octet' && mode !== 'netascii') {
    return reject('bad-mode', `Mode is "${mode.slice(0, 20)}"; expected octet or netascii`, ErrorCode.IllegalOperation);
  }
  try {
    const requested = withoutRefused(packet.options, policy.refuseOptions);
    // A receiver that merely assumed a rollover to 1 would overlook the loss of block 0, and store the file without it.
    const settings = chooseSettings(requested, direction === 'write' ? { ...limits, rollover: 0 } : limits);
    // Clients that read from a pipe announce 0.
    const size = (direction === 'write' && announcedSize(requested)) || undefined;
    return { kind: 'admit', direction, packet, mode, requested, settings, size };
  } catch (error) {
    const { message, code } = errorForPeer(error, 'The options could not be understood');
    return reject('bad-option', message, code);
  }
}

export function reject(reason: DropReason, message: string, code?: number): Rejection {
  return { kind: 'reject', reason, message, code };
}

function withoutRefused(options: Options, refused: Policy['refuseOptions']): Options {
  if (!refused) return options;
  if (refused === true) return new Map();
  return new Map([...options].filter(([name]) => !refused.some((other) => other.toLowerCase() === name)));
}
