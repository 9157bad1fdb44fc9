import { ErrorCode, TftpError } from '../protocol/errors.ts';

/** The message is for the client, and so never holds the URL. `cause` has what the network said. */
export class RelayError extends TftpError {
  override readonly name: string = 'RelayError';
  /** The upstream's HTTP status, when that is the reason. */
  readonly status: number | undefined;

  constructor(message: string, { code = ErrorCode.NotDefined, status, ...options }: Details = {}) {
    super(code, message, 'local', options);
    this.status = status;
  }
}

interface Details extends ErrorOptions {
  code?: number;
  status?: number;
}

export function statusError(status: number): RelayError {
  if (status === 404 || status === 410) {
    return new RelayError('File not found', { code: ErrorCode.FileNotFound, status });
  }
  if (status === 401 || status === 403) {
    return new RelayError(`The HTTP server refused access (${status})`, { code: ErrorCode.AccessViolation, status });
  }
  return new RelayError(`The HTTP server answered ${status}`, { status });
}

/** Adds the system's code, such as ECONNREFUSED or CERT_HAS_EXPIRED, which names the cause and gives nothing away. */
export function networkError(message: string, cause: unknown): TftpError {
  if (cause instanceof TftpError) return cause;
  const code = cause instanceof Error && 'code' in cause ? ` (${String(cause.code)})` : '';
  return new RelayError(message + code, { cause });
}
