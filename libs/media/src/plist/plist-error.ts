/** A fault in a property list. The message finishes a sentence that starts with the file's name. */
export class PlistError extends Error {
  override readonly name = 'PlistError';
  readonly line: number | undefined;

  constructor(message: string, line?: number) {
    super(message);
    this.line = line;
  }
}
