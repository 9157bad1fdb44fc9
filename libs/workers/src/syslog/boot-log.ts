import type { BootEvent, SyslogDetail } from '@bootline/timeline';
import type { Journal } from '../runtime/journal.ts';

export const FIRST_LINES = 50;
export const ERROR_LINES = 50;
export const LATEST_LINES = 50;
const ERROR = 3;
/** However fast an installer talks, its latest lines are written this seldom, and all in one go. */
const LATEST_EVERY_MS = 2000;

type Line = BootEvent<SyslogDetail>;

/** One boot's lines: the first, the first errors after those, the latest, and a count of the rest. */
export class BootLog {
  private first = 0;
  private errors = 0;
  /** Oldest first. Once it is full, a new line takes over the oldest one's event, and so its row. */
  private readonly latest: Line[] = [];
  private omitted: Line | undefined;
  private previous: Line | undefined;
  private writeAt = 0;

  constructor(
    private readonly journal: Pick<Journal, 'mint' | 'writeBy'>,
    private readonly bootId: string,
  ) {}

  add(detail: SyslogDetail, now: number): void {
    if (this.writeAt <= now) this.writeAt = now + LATEST_EVERY_MS;
    if (this.previous && isRepeat(this.previous.detail, detail)) return this.count(this.previous, 1, now);
    const order = (this.previous?.detail.line ?? 0) + 1;
    const numbered = { ...detail, line: order };
    if (this.keepsForGood(detail)) this.journal.writeBy((this.previous = this.mint(numbered, now)), now);
    else this.journal.writeBy((this.previous = this.addLatest(numbered, now)), this.writeAt);
  }

  private keepsForGood({ severity }: SyslogDetail): boolean {
    return this.first++ < FIRST_LINES || (severity <= ERROR && this.errors++ < ERROR_LINES);
  }

  private addLatest(detail: SyslogDetail, now: number): Line {
    const oldest = this.latest.length < LATEST_LINES ? undefined : this.latest.shift();
    if (oldest) this.omit(oldest);
    const line = oldest ? Object.assign(oldest, { detail, at: now, lastAt: now, count: 1 }) : this.mint(detail, now);
    this.latest.push(line);
    return line;
  }

  private omit({ detail, at, lastAt, count }: Line): void {
    this.omitted ??= Object.assign(this.mint({ ...detail, program: null, text: '', omitted: true }, at), { count: 0 });
    this.count(this.omitted, count, lastAt);
  }

  private count(line: Line, times: number, lastAt: number): void {
    line.count += times;
    line.lastAt = lastAt;
    this.journal.writeBy(line, this.writeAt);
  }

  private mint(detail: SyslogDetail, at: number): Line {
    return this.journal.mint(this.bootId, detail, at);
  }
}

function isRepeat(one: SyslogDetail, other: SyslogDetail): boolean {
  return one.text === other.text && one.program === other.program && one.severity === other.severity;
}
