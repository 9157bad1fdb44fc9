import { constants } from 'node:os';
import { asError, ErrorCode, errorForPeer, TftpError } from '../protocol/errors.ts';
import { encodeError } from '../protocol/packet.ts';

/** Thrown by a handler to refuse without an error packet, so that another server on the network can answer. */
export class SilentRefusal extends Error {
  override readonly name = 'SilentRefusal';
}

const NOT_FOUND = [ErrorCode.FileNotFound, 'File not found'] as const;
const FORBIDDEN = [ErrorCode.AccessViolation, 'Access violation'] as const;

const SYSTEM_ERRORS = new Map<unknown, readonly [code: number, message: string]>([
  ['ENOENT', NOT_FOUND],
  ['ENOTDIR', NOT_FOUND],
  ['ENAMETOOLONG', NOT_FOUND],
  ['EACCES', FORBIDDEN],
  ['EPERM', FORBIDDEN],
  ['EROFS', FORBIDDEN],
  ['EISDIR', FORBIDDEN],
  ['ELOOP', FORBIDDEN],
  ['ENOSPC', [ErrorCode.DiskFull, 'The disk is full']],
  ['EDQUOT', [ErrorCode.DiskFull, 'The disk quota is used up']],
  ['EFBIG', [ErrorCode.DiskFull, 'The file is too large']],
  ['EEXIST', [ErrorCode.FileExists, 'The file already exists']],
]);
// Node 20 has no name for EDQUOT, and reports it by number.
const QUOTA_ERRNO = -constants.errno.EDQUOT;

/** What the client is told of something that a handler or its stream threw. */
export function errorPacket(thrown: unknown, fallback: string): Buffer | undefined {
  if (thrown instanceof SilentRefusal) return undefined;
  const { code, errno } = asError(thrown) as NodeJS.ErrnoException;
  const known = SYSTEM_ERRORS.get(errno === QUOTA_ERRNO ? 'EDQUOT' : code);
  return encodeError(known ? new TftpError(...known) : errorForPeer(thrown, fallback));
}
