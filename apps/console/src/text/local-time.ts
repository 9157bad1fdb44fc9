/** A timestamp as a `datetime-local` input holds it: in the browser's time zone, to the minute. */
export function toLocalInput(timestamp: string | undefined): string {
  const date = new Date(timestamp ?? NaN);
  if (Number.isNaN(date.getTime())) return '';
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export function fromLocalInput(text: string | undefined): string | undefined {
  const date = new Date(text ?? NaN);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString();
}

export function localTimeZone(): string {
  return Intl.DateTimeFormat().resolvedOptions().timeZone;
}

const toTheMinute = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export function formatMinute(timestamp: string): string {
  return toTheMinute.format(new Date(timestamp));
}
