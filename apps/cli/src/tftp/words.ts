import { UsageError } from '../errors.ts';

/** Splits at spaces. A word in quotes may hold them; a backslash is part of a name, as boot files for Windows need. */
export function splitWords(line: string): string[] {
  return [...line.matchAll(/"([^"]*)"|'([^']*)'|\S+/g)].map(([word, double, single]) => {
    if (double === undefined && single === undefined && /^["']/.test(word)) {
      throw new UsageError(`The quote before ${word.slice(1, 40)} is not closed.`);
    }
    return double ?? single ?? word;
  });
}

/** `[HOST:]FILE`. A colon after a slash belongs to the file, and so do all that follow a leading one. */
export function splitHost(word: string): { host?: string; file: string } {
  const [, bracketed, plain, file] = /^(?:\[([^\]]+)\]|([^:/\\]*)):(.*)$/s.exec(word) ?? [];
  return file === undefined ? { file: word } : { host: bracketed ?? (plain || undefined), file };
}

export const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');
