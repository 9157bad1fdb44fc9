export type State = Record<string, unknown>;

export const isState = (value: unknown): value is State =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** PostgreSQL refuses a NUL and half a surrogate pair, and a packet or a file name can hold either. */
export const storable = (text: string): string => text.replace(/[\0\p{Cs}]/gu, '\ufffd');

/** As it will come back from the database: plain JSON. */
export function toState(shown: object | null | undefined): State | null {
  if (!shown) return null;
  // JSON.stringify escapes exactly those two. An escaped backslash is matched so that it is stepped over.
  const text = JSON.stringify(shown).replace(/\\(?:\\|u0000|ud[89a-f]\w\w)/g, (escape) =>
    escape === '\\\\' ? escape : '\ufffd',
  );
  return JSON.parse(text) as State;
}
