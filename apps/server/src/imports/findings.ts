import type { ImportLine, ImportStatus } from '@bootline/contract';
import type { Origin } from '@bootline/importers';

export type Subject = Origin & Partial<Pick<ImportLine, 'kind' | 'name'>>;

/** What an import would do, line by line. */
export class Findings {
  readonly lines: ImportLine[] = [];
  readonly counts: Record<ImportStatus, number> = {
    add: 0,
    change: 0,
    unchanged: 0,
    duplicate: 0,
    error: 0,
    warning: 0,
  };
  /** Duplicates that differ, so that someone has to choose. */
  conflicts = 0;
  /** Errors that cannot be got round by leaving a line out. */
  readonly fatal: string[] = [];

  add(status: ImportStatus, subject: Subject, message: string | null, fields: ImportLine['fields'] = []): void {
    const { kind = null, name = null, line = null, file = null } = subject;
    this.counts[status]++;
    this.lines.push({ status, kind, name, line, file, message, fields });
  }

  conflict(subject: Subject, message: string): void {
    this.conflicts++;
    this.add('duplicate', subject, message);
  }

  stop(subject: Subject, message: string): void {
    this.fatal.push(message);
    this.add('error', subject, message);
  }

  /** The first `limit` of each status, in the file's order. */
  shown(limit: number): ImportLine[] {
    const taken = new Map<ImportStatus, number>();
    return this.lines
      .toSorted((a, b) =>
        a.file === b.file ? (a.line ?? 0) - (b.line ?? 0) : (a.file ?? '') < (b.file ?? '') ? -1 : 1,
      )
      .filter(({ status }) => (taken.set(status, (taken.get(status) ?? 0) + 1).get(status) ?? 0) <= limit);
  }
}

export function placeOf({ line, file }: Origin): string {
  if (line === undefined) return file ?? 'another entry';
  return file ? `line ${line} of ${file}` : `line ${line}`;
}
