/** Why a file is not sent. The message is for the administrator; the client learns only the kind. */
export class FileRefusal extends Error {
  constructor(
    readonly kind: 'missing' | 'forbidden' | 'replaced' | 'failed',
    message: string,
    /** For HTTP, in place of the kind's usual one. */
    readonly status?: number,
  ) {
    super(message);
  }
}
