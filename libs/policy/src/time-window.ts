export interface TimeWindow {
  /** ISO 8601. `from` is inside the window and `until` is not. */
  from?: string;
  until?: string;
  /** `days` are 1 (Monday) to 7, and times are `HH:MM`. An `end` that is not after `start` lies in the next day. */
  weekly?: { days: number[]; start: string; end: string; timeZone: string };
}

const MINUTE_MS = 60_000;
const DAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];

interface LocalClock {
  format: Intl.DateTimeFormat;
  minute: number;
  day: number;
  time: string;
}

/** Asking Intl takes longer than a whole decision, so each zone is asked once a minute. */
const clocks = new Map<string, LocalClock>();

export function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(formatIn(timeZone));
  } catch {
    return false;
  }
}

export function isWithin({ from, until, weekly }: TimeWindow, now: number): boolean {
  if ((from && now < Date.parse(from)) || (until && now >= Date.parse(until))) return false;
  if (!weekly) return true;
  const { days, start, end } = weekly;
  const { day, time } = localClock(weekly.timeZone, now);
  if (start < end) return days.includes(day) && time >= start && time < end;
  return (days.includes(day) && time >= start) || (days.includes(day === 1 ? 7 : day - 1) && time < end);
}

function formatIn(timeZone: string): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat('en-US', {
    timeZone,
    weekday: 'short',
    hour: '2-digit',
    minute: '2-digit',
    hourCycle: 'h23',
  });
}

function localClock(timeZone: string, now: number): LocalClock {
  const minute = Math.floor(now / MINUTE_MS);
  const known = clocks.get(timeZone);
  if (known?.minute === minute) return known;
  const format = known?.format ?? formatIn(timeZone);
  const parts = Object.fromEntries(format.formatToParts(now).map(({ type, value }) => [type, value]));
  const clock = { format, minute, day: DAYS.indexOf(parts.weekday ?? '') + 1, time: `${parts.hour}:${parts.minute}` };
  clocks.set(timeZone, clock);
  return clock;
}
