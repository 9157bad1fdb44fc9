/** What was given cannot become an image. The message has the cause and the fix. */
export class SourceError extends Error {
  override readonly name = 'SourceError';
}
