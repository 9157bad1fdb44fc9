// For reading a rule's variables, which can be any JSON.
import { type Context, Drop, toValue } from 'liquidjs';

/** Text of several lines that an administrator wrote, such as a certificate. An answer file gets it whole. */
export class Lines extends Drop {
  constructor(private readonly text: string) {
    super();
  }

  override valueOf(): string {
    return this.text;
  }
}

export function withLinesKept(value: unknown): unknown {
  if (typeof value === 'string') return /[\n\t]/.test(value) ? new Lines(value) : value;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(withLinesKept);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withLinesKept(item)]));
}

/** A gap where a disk's name belongs is worse than no file. */
export function required(this: { context: Context }, value: unknown, name: unknown = 'a value'): unknown {
  const madeUp = this.context.getSync(['vars']) === undefined;
  if (value !== undefined || madeUp) return value;
  throw new Error(`${String(name)} is required, and this machine has none`);
}

/** Liquid alone takes 0, an empty text and an empty list for true. */
export function isFilled(given: unknown): boolean {
  const value: unknown = toValue(given);
  return typeof value === 'object' && value !== null ? Object.keys(value).length > 0 : Boolean(value);
}

/** A list's items with their indexes, or an object's fields in the order of their names. */
export function entriesOf(given: unknown): { key: string | number; value: unknown }[] {
  const whole: unknown = toValue(given);
  if (Array.isArray(whole)) return whole.map((value: unknown, key) => ({ key, value }));
  if (typeof whole !== 'object' || whole === null) return [];
  return Object.entries(whole)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, value]: [string, unknown]) => ({ key, value }));
}
