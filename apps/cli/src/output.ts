const STEERING = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

/** Names from packets and plists cannot steer a terminal, nor turn the rest of their line around. */
export const harmless = (text: string): string => text.replace(STEERING, '\ufffd');

const asText = (lines: string[]): string => lines.map((line) => `${harmless(line)}\n`).join('');

let printed = false;
export const hasPrinted = (): boolean => printed;

function print(text: string): void {
  printed = true;
  process.stdout.write(text);
}

/** One write, so that a reader gets all of it at once. */
export function printLines(...lines: string[]): void {
  print(asText(lines));
}

/** For what is not the result: warnings, progress and errors. */
export function printNotes(...lines: string[]): void {
  process.stderr.write(asText(lines));
}

/** JSON escapes only the first 32 control characters by itself. An `indent` of 0 gives one line. */
export function jsonText(value: unknown, indent: number): string {
  const escaped = (found: string): string =>
    found === '\n' ? found : `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value, null, indent).replace(STEERING, escaped);
}

export function printJson(value: unknown, indent = 2): void {
  print(`${jsonText(value, indent)}\n`);
}

export function fieldLines(fields: [label: string, value: string][]): string[] {
  const width = Math.max(...fields.map(([label]) => label.length));
  return fields.map(([label, value]) => `  ${label.padEnd(width)}  ${value}`);
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
