/** One write, so that a reader gets all of it at once. Names from packets and plists cannot steer a terminal. */
export function printLines(...lines: string[]): void {
  process.stdout.write(lines.map((line) => `${line.replace(/\p{Cc}/gu, '\ufffd')}\n`).join(''));
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

export function fieldLines(fields: [label: string, value: string][]): string[] {
  const width = Math.max(...fields.map(([label]) => label.length));
  return fields.map(([label, value]) => `  ${label.padEnd(width)}  ${value}`);
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
