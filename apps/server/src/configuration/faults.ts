import { type FieldError, Problem } from '../http/problem.ts';

export type Path = (string | number)[];

const MOST_REPORTED = 1000;
const MOST_IN_DETAIL = 5;

type Fault = FieldError & { line: number };

/** Gathers everything that is wrong with one file, so that it can be mended in one go. */
export class Faults {
  private readonly found: Fault[] = [];
  private readonly fields = new Set<string>();
  private count = 0;

  constructor(readonly lineOf: (path: Path) => number = () => 1) {}

  get any(): boolean {
    return this.count > 0;
  }

  has(path: Path): boolean {
    return this.fields.has(path.join('.'));
  }

  /** Only the first fault of a field is kept, since the others tend to follow from it. */
  add(path: Path, message: string, line?: number): void {
    const field = path.join('.');
    if (path.length > 0 && this.fields.has(field)) return;
    this.fields.add(field);
    if (++this.count > MOST_REPORTED) return;
    this.found.push({ field: field || 'file', message: message.replace(/\.$/, ''), line: line ?? this.lineOf(path) });
  }

  /** Files the refusal of an ordinary check under the entry at `path`. Anything else is thrown on. */
  addRefusal(path: Path, error: unknown): void {
    if (!(error instanceof Problem) || error.status >= 500) throw error;
    if (!error.errors) this.add(path, error.message);
    for (const { field, message } of error.errors ?? []) this.add([...path, ...field.split('.')], message);
  }

  passes(path: Path, check: () => void): boolean {
    try {
      check();
      return true;
    } catch (error) {
      this.addRefusal(path, error);
      return false;
    }
  }

  get all(): Fault[] {
    return this.found.toSorted((a, b) => a.line - b.line);
  }

  toProblem(): Problem {
    const errors = this.all;
    const shown = errors
      .slice(0, MOST_IN_DETAIL)
      .map(({ line, field, message }) => `line ${line}: ${field}: ${message}`);
    if (this.count > shown.length) shown.push(`and ${this.count - shown.length} more`);
    return new Problem(400, `Nothing was applied. ${shown.join('; ')}.`, errors);
  }
}

export function refusalAt(line: number, message: string): Problem {
  const faults = new Faults();
  faults.add([], message, line);
  return faults.toProblem();
}
