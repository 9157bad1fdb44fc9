/** The first few names, and how many more there are. */
export function someOf(names: string[], most: number, total = names.length): string {
  return names.slice(0, most).join(', ') + (total > most ? ` and ${total - most} more` : '');
}

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;
