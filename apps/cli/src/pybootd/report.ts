import type { Origin, Problem } from '@bootline/importers';

/** What there is to say about the file, by its lines. A place is a key such as `bootpd.dns`, or an entry. */
export class Report {
  constructor(
    readonly problems: Problem[],
    private readonly origins: Map<string, Origin>,
  ) {}

  note(place: string | Origin, message: string): void {
    this.add('warning', place, message);
  }

  error(place: string | Origin, message: string): void {
    this.add('error', place, message);
  }

  /** Says nothing if the file does not have that key. */
  notUsed(key: string, why: string): void {
    const [section, name] = key.split('.');
    if (this.origins.has(key)) this.note(key, `"${name}" in [${section}] is not used: ${why}.`);
  }

  lines(file: string, severity: Problem['severity']): string[] {
    return this.problems
      .filter((problem) => problem.severity === severity)
      .sort((a, b) => (a.line ?? 0) - (b.line ?? 0))
      .map(({ line, message }) => `${file}${line ? `:${line}` : ''}: ${message}`);
  }

  private add(severity: Problem['severity'], place: string | Origin, message: string): void {
    const { line } = (typeof place === 'string' ? this.origins.get(place) : place) ?? {};
    this.problems.push({ severity, line, message });
  }
}
