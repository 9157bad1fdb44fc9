import type { Origin, Problem } from './imported.ts';

/** Of each severity, so that warnings cannot crowd out an error. */
export const MOST_PROBLEMS = 500;
const LINES_NAMED = 20;

/** Ends the reading of a file that nothing more can be learned from. */
export class Refusal extends Error {
  readonly at: Origin;

  constructor(message: string, at: Origin = {}) {
    super(message);
    this.at = at;
  }
}

export const originOf = ({ line, file }: Origin): Origin => ({ ...(line && { line }), ...(file && { file }) });

export const describeOrigin = ({ line, file }: Origin): string => `line ${line ?? 1}${file ? ` of ${file}` : ''}`;

interface Group {
  first: Problem;
  lines: number[];
  unnamed: number;
}

/** One message that holds for several lines of a file is listed once, and names the other lines. */
export class Problems {
  private readonly groups = new Map<string, Group>();
  private readonly listed = { error: 0, warning: 0 };
  private readonly unlisted = new Map<Problem['severity'], { at: Origin; count: number }>();

  add(severity: Problem['severity'], at: Origin, message: string): void {
    const key = `${at.file ?? ''}\n${message}`;
    const group = this.groups.get(key);
    if (group) {
      if (!at.line || at.line === group.first.line || group.lines.includes(at.line)) return;
      if (group.lines.length < LINES_NAMED) group.lines.push(at.line);
      else group.unnamed++;
    } else if (this.listed[severity] < MOST_PROBLEMS) {
      this.listed[severity]++;
      this.groups.set(key, { first: { severity, message, ...originOf(at) }, lines: [], unnamed: 0 });
    } else {
      const rest = this.unlisted.get(severity) ?? { at, count: 0 };
      this.unlisted.set(severity, { at: rest.at, count: rest.count + 1 });
    }
  }

  list(): Problem[] {
    const problems = [...this.groups.values()].map(({ first, lines, unnamed }) => {
      if (lines.length === 0) return first;
      const [line, ...others] = [...(first.line ? [first.line] : []), ...lines].sort((a, b) => a - b);
      const also = `line${others.length > 1 ? 's' : ''} ${others.join(', ')}${unnamed ? ` and ${unnamed} more` : ''}`;
      return { ...first, line, message: others.length ? `${first.message} Also on ${also}.` : first.message };
    });
    problems.sort((a, b) => (a.file ?? '').localeCompare(b.file ?? '') || (a.line ?? 0) - (b.line ?? 0));
    for (const [severity, { at, count }] of this.unlisted) {
      const message = `${count} more ${severity}s, the first of them here, are not listed. The limit is ${MOST_PROBLEMS}.`;
      problems.push({ severity, message, ...originOf(at) });
    }
    return problems;
  }
}
