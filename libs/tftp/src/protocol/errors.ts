/** RFC 1350 appendix, with code 8 from RFC 2347. */
export const ErrorCode = {
  NotDefined: 0,
  FileNotFound: 1,
  AccessViolation: 2,
  DiskFull: 3,
  IllegalOperation: 4,
  UnknownTransfer: 5,
  FileExists: 6,
  NoSuchUser: 7,
  OptionRefused: 8,
} as const;

/** A failure whose code and message are fit for an ERROR packet, or came from one. */
export class TftpError extends Error {
  override readonly name: string = 'TftpError';
  readonly code: number;
  readonly origin: 'local' | 'peer';

  constructor(code: number, message: string, origin: 'local' | 'peer' = 'local', options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    this.origin = origin;
  }
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/** Only a TftpError was written for the peer to read; any other message may hold paths or secrets. */
export function errorForPeer(thrown: unknown, fallback: string): TftpError {
  return thrown instanceof TftpError ? thrown : new TftpError(ErrorCode.NotDefined, fallback);
}
