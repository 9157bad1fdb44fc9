// For the commands that send a file, show what it would change, and then ask.
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import type { Impact } from '@bootline/contract';
import { Failure, UsageError } from '../errors.ts';
import { counted, printNotes } from '../output.ts';

export function mustAsk(file: string, { yes, dryRun }: { yes?: true; dryRun?: true }): boolean {
  const asks = process.stdin.isTTY && !yes && !dryRun;
  if (asks && file === '-')
    throw new UsageError('Pipe the file in, or give --yes: one terminal cannot both give it and confirm it.');
  return asks;
}

export async function readWhole(file: string, limit: number): Promise<Buffer<ArrayBuffer>> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((size += chunk.length) > limit) break;
    }
  } catch (error) {
    throw new Failure(`Cannot read ${file} (${(error as NodeJS.ErrnoException).code}).`);
  }
  if (size <= limit) return Buffer.concat(chunks);
  throw new Failure(`${file} is over the limit of ${limit / 2 ** 20} MiB. Split it into several.`);
}

export function showImpactInNotes(impact: Impact | null): void {
  const { changed = 0, installerDefaults = 0, warnings = [] } = impact ?? {};
  printNotes(
    `${counted(changed, 'machine')} would boot differently, ${installerDefaults} into an installer.`,
    ...warnings,
  );
}

export async function confirmed(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  try {
    return /^y(es)?$/i.test((await terminal.question(`${question} [y/N] `).catch(() => '')).trim());
  } finally {
    terminal.close();
  }
}
