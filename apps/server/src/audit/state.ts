export type State = Record<string, unknown>;

/** As it will come back from the database: plain JSON. */
export function toState(shown: object | null | undefined): State | null {
  if (!shown) return null;
  // JSON.stringify escapes exactly what PostgreSQL refuses. An escaped backslash is matched so that it is stepped over.
  const text = JSON.stringify(shown).replace(/\\(?:\\|u0000|ud[89a-f]\w\w)/g, (escape) =>
    escape === '\\\\' ? escape : '\ufffd',
  );
  return JSON.parse(text) as State;
}
