/** What was given cannot become an image. The message has the cause and the fix. */
export class SourceError extends Error {
  override readonly name = 'SourceError';
}

/** The one refusal that is no fault of the source. */
export class NoRoomError extends SourceError {}
