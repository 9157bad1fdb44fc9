import type { LogLevel } from '@bootline/contract';

export type LogFields = Record<string, string | number | boolean | null | undefined>;

export interface LogEntry {
  level: LogLevel;
  message: string;
  fields: LogFields;
  /** When it happened, if not now. */
  at?: number;
}

const MAX_MESSAGE_LENGTH = 4000;
const MAX_FIELD_LENGTH = 500;

// Besides control characters: what ends a line in some viewers, and what reverses the direction of text.
const UNSAFE = /[\p{Cc}\p{Cs}\u2028\u2029\p{Bidi_Control}]/gu;

/** The escapes are JSON's own, so a JSON line still reads back as it was. */
const escaped = (text: string): string =>
  text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

const cut = (text: string, length: number): string => (text.length > length ? `${text.slice(0, length)}…` : text);

/** One line, without its end. Syslog has a time and a level of its own, so text for it is `bare`. */
export function formatEntry({ level, message, fields, at }: LogEntry, format: 'text' | 'json' | 'bare'): string {
  const time = new Date(at ?? Date.now()).toISOString();
  const text = cut(message, MAX_MESSAGE_LENGTH);
  if (format !== 'json') return escaped(format === 'bare' ? text : `${time} ${level.padEnd(5)} ${text}`);
  const given = Object.entries(fields)
    .filter(([, value]) => value !== null)
    .map(([name, value]) => [name, typeof value === 'string' ? cut(value, MAX_FIELD_LENGTH) : value]);
  return escaped(JSON.stringify({ time, level, message: text, ...Object.fromEntries(given) }));
}
