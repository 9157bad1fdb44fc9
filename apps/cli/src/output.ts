/** Names come from packets and plists, and must not be able to steer a terminal. */
export function printLine(text = ''): void {
  process.stdout.write(`${text.replace(/\p{Cc}/gu, '\ufffd')}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

export function printFields(fields: [label: string, value: string][]): void {
  const width = Math.max(...fields.map(([label]) => label.length));
  for (const [label, value] of fields) printLine(`  ${label.padEnd(width)}  ${value}`);
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
