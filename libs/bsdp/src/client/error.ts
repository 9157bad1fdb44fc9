/** The message is the cause, as a sentence without its full stop. `fix` says what to do about it. */
export class BsdpError extends Error {
  override readonly name: string = 'BsdpError';
  readonly fix: string;

  constructor(message: string, fix: string) {
    super(message);
    this.fix = fix;
  }
}
