/** The command was written wrongly: exit status 2. The message says what is valid. */
export class UsageError extends Error {}

/** The command was understood and could not be carried out: exit status 1. The message says why. */
export class Failure extends Error {
  /** Lines that follow the message. */
  readonly details: string[];

  constructor(message: string, { details = [], ...options }: ErrorOptions & { details?: string[] } = {}) {
    super(message, options);
    this.details = details;
  }
}
