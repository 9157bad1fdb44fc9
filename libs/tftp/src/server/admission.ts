import { ErrorCode, errorForPeer } from '../protocol/errors.ts';
import { chooseSettings, type Limits, type Settings } from '../protocol/options.ts';
import { decodePacket, type Options } from '../protocol/packet.ts';
import type { DropReason } from './types.ts';

export interface AdmittedRead {
  kind: 'read';
  file: Buffer;
  netascii: boolean;
  requested: Options;
  settings: Settings;
}

export interface Rejection {
  kind: 'reject';
  reason: DropReason;
  message: string;
  /** The error to answer with. Only a well-formed request is answered: the rest may not even be meant for TFTP. */
  code?: number;
}

/** Judges a packet that arrived on a listening port. */
export function admit(bytes: Buffer, limits: Limits): AdmittedRead | Rejection {
  const packet = decodePacket(bytes);
  if (packet.type === 'malformed') return reject(packet.reason, packet.message);
  if (packet.type === 'write') return reject('write', 'This server does not accept writes', ErrorCode.AccessViolation);
  if (packet.type !== 'read') return reject('nonsense', `Expected a request, not ${packet.type.toUpperCase()}`);

  const { file, mode, options: requested } = packet;
  if (mode !== 'octet' && mode !== 'netascii') {
    return reject('bad-mode', `Mode is "${mode.slice(0, 20)}"; expected octet or netascii`, ErrorCode.IllegalOperation);
  }
  try {
    return {
      kind: 'read',
      file,
      netascii: mode === 'netascii',
      requested,
      settings: chooseSettings(requested, limits),
    };
  } catch (error) {
    const { message, code } = errorForPeer(error, 'The options could not be understood');
    return reject('bad-option', message, code);
  }
}

export function reject(reason: DropReason, message: string, code?: number): Rejection {
  return { kind: 'reject', reason, message, code };
}
