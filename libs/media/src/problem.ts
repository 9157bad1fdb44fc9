export interface Problem {
  severity: 'error' | 'warning';
  /** Names the file or key, the fault and the fix. */
  message: string;
  /** The line of an XML property list. */
  line?: number;
}

const QUOTED_LENGTH = 80;
const QUOTED_ENTRIES = 3;

export function error(message: string, line?: number): Problem {
  return { severity: 'error', message, ...(line === undefined ? {} : { line }) };
}

export function warning(message: string, line?: number): Problem {
  return { ...error(message, line), severity: 'warning' };
}

export function isUsable(subject: { problems: Problem[] }): boolean {
  return subject.problems.every((problem) => problem.severity !== 'error');
}

/** Shows a value from a file briefly, with control characters escaped and any `user:password@` left out. */
export function quote(value: unknown): string {
  if (typeof value === 'string') {
    const at = value.lastIndexOf('@');
    const text = at > 0 && value.slice(0, at).includes(':') ? `…${value.slice(at)}` : value;
    return JSON.stringify(text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text);
  }
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  // Containers are only named: a small binary plist can describe an enormous one by sharing its parts.
  if (Array.isArray(value)) return 'an array';
  if (value instanceof Date) return 'a date';
  if (value instanceof Uint8Array) return 'data';
  return value === null ? 'null' : 'a dictionary';
}

export function quoteSome(values: unknown[]): string {
  const shown = values.slice(0, QUOTED_ENTRIES).map(quote).join(', ');
  return values.length > QUOTED_ENTRIES ? `${shown} and ${values.length - QUOTED_ENTRIES} more` : shown;
}
