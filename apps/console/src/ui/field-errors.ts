import type { ProblemDocument } from '@bootline/contract/client';

export type FieldError = NonNullable<ProblemDocument['errors']>[number];

/** `dns` takes in `dns.0`, but not `dnssec`. */
export function belongsTo({ field }: FieldError, name: string): boolean {
  return field === name || field.startsWith(`${name}.`);
}

/** The server's complaint as a sentence to put under the field `name`. In a list it says which entry is meant. */
export function wordingOf({ field, message }: FieldError, name: string): string {
  const index = /^\.(\d+)/.exec(field.slice(name.length))?.[1];
  const text = index === undefined ? message : `Entry ${Number(index) + 1}: ${message}`;
  // A message may open with a file's or a variable's name, whose case matters.
  const sentence = text.replace(/^[a-z](?=[a-z]*:? )/, (letter) => letter.toUpperCase());
  return /[.?]$/.test(sentence) ? sentence : `${sentence}.`;
}
