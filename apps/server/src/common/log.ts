/** One line on standard error. Text from a packet cannot start another line or steer the terminal. */
export function log(level: 'info' | 'warn' | 'error', message: string): void {
  const text = message.replace(
    /[\p{Cc}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  process.stderr.write(`${new Date().toISOString()} ${level.padEnd(5)} ${text}\n`);
}

export function logFault(doing: string, error: unknown): void {
  log('error', `${doing} failed: ${error instanceof Error ? (error.stack ?? error.message) : String(error)}`);
}
