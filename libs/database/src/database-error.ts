/** A failure that an administrator can fix. The message gives the cause and the fix, and never a password. */
export class DatabaseError extends Error {
  override readonly name = 'DatabaseError';
}

export function messageOf(error: unknown): string {
  // Emscripten throws plain objects, some with only a name and an errno.
  const message = (error as { message?: unknown } | null | undefined)?.message;
  return typeof message === 'string' ? message : (JSON.stringify(error) ?? String(error));
}
