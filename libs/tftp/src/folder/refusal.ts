import { ErrorCode, TftpError } from '../protocol/errors.ts';

/** Why a file is not sent or stored. The message is for the administrator; the client learns only the kind. */
export class FileRefusal extends Error {
  constructor(
    readonly kind: 'missing' | 'forbidden' | 'replaced' | 'full' | 'failed',
    message: string,
    /** For a caller that serves HTTP too, in place of the kind's usual one. */
    readonly status?: number,
  ) {
    super(message);
  }
}

const ANSWERS: Record<FileRefusal['kind'], [code: number, message: string]> = {
  missing: [ErrorCode.FileNotFound, 'File not found'],
  forbidden: [ErrorCode.AccessViolation, 'Access violation'],
  replaced: [ErrorCode.AccessViolation, 'The file was replaced'],
  full: [ErrorCode.DiskFull, 'Disk full or allocation exceeded'],
  failed: [ErrorCode.NotDefined, 'The server could not use the file'],
};

/** What the client is told. The refusal stays with it as its `cause`, for the log. */
export function tftpErrorOf(refusal: FileRefusal): TftpError {
  return new TftpError(...ANSWERS[refusal.kind], 'local', { cause: refusal });
}

export const noSuchFile = (): FileRefusal => new FileRefusal('missing', 'there is no such file.');

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | undefined)?.code ?? '');
}

export function isMissing(error: unknown): boolean {
  if (error instanceof FileRefusal) return error.kind === 'missing';
  return hasCode(error, 'ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP');
}

export function asRefusal(error: unknown, verb: 'read' | 'write' = 'read'): FileRefusal {
  if (error instanceof FileRefusal) return error;
  if (isMissing(error)) return noSuchFile();
  if (hasCode(error, 'EACCES', 'EPERM'))
    return new FileRefusal('forbidden', `the user that runs the server may not ${verb} it.`);
  if (hasCode(error, 'EROFS')) return new FileRefusal('forbidden', 'the disk is read-only.');
  if (hasCode(error, 'ENOSPC', 'EDQUOT', 'EFBIG')) return new FileRefusal('full', 'the disk has no room for it.');
  return new FileRefusal('failed', `the disk answered ${(error as NodeJS.ErrnoException).code ?? 'with an error'}.`);
}
