const MAX_LENGTH = 255;

/** A name from a header, a URL or an archive, as one that can be stored and shown. The end is kept, for its extension. */
export function fileNameFrom(text: string | null | undefined, fallback: string): string {
  const last = text?.split(/[\\/]/).at(-1) ?? '';
  return (
    last
      .slice(-MAX_LENGTH)
      .replace(/[\p{Cc}\p{Cs}\u2028\u2029]/gu, ' ')
      .trim() || fallback
  );
}
