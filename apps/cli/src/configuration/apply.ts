import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import { type ApplyQuery, type ConfigurationResult, MAX_CONFIGURATION_BYTES } from '@bootline/contract';
import { ApiError } from '@bootline/contract/client';
import { Failure, UsageError } from '../errors.ts';
import { counted, printJson, printLines, printNotes } from '../output.ts';
import { withServer } from '../remote/connection.ts';
import { printImpact } from '../remote/impact.ts';
import type { ApplyFlags } from './command.ts';
import { differenceLines } from './difference-lines.ts';

export async function apply(file: string, flags: ApplyFlags): Promise<void> {
  const asks = process.stdin.isTTY && !flags.yes && !flags.dryRun;
  if (asks && file === '-')
    throw new UsageError('Pipe the file in, or give --yes: one terminal cannot both give it and confirm it.');
  const upload = new Blob([await read(file)]);
  await withServer(flags, async (api) => {
    const send = async (query: Partial<ApplyQuery>): Promise<ConfigurationResult> => {
      try {
        return await api('POST /configuration/apply', { upload, query: { ...query, prune: flags.prune && 'true' } });
      } catch (error) {
        throw reported(error, file, flags);
      }
    };
    const plan = await send({ dryRun: 'true' });
    const any = plan.changes.length > 0;
    if (!flags.json) show(plan);
    else if (asks && any) showInNotes(plan);

    if (any && !flags.dryRun) {
      if (asks && !(await confirmed())) throw new Failure('Nothing was applied.');
      await send({ fingerprint: plan.fingerprint });
    }
    if (flags.json) printJson({ ...plan, dryRun: flags.dryRun ?? false });
    else if (any)
      printLines(flags.dryRun ? 'Dry run: nothing was applied.' : `Applied ${counted(plan.changes.length, 'change')}.`);
  });
}

function show(plan: ConfigurationResult): void {
  for (const line of differenceLines(plan)) printLines(line);
  if (plan.changes.length > 0 && plan.impact) printImpact(plan.impact);
}

/** Whoever is asked must see what for, although standard output is kept for the JSON. */
function showInNotes(plan: ConfigurationResult): void {
  for (const line of differenceLines(plan)) printNotes(line);
  const { changed = 0, installerDefaults = 0, warnings = [] } = plan.impact ?? {};
  printNotes(
    `${counted(changed, 'machine')} would boot differently, ${installerDefaults} into an installer.`,
    ...warnings,
  );
}

async function read(file: string): Promise<Buffer<ArrayBuffer>> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((size += chunk.length) > MAX_CONFIGURATION_BYTES) break;
    }
  } catch (error) {
    throw new Failure(`Cannot read ${file} (${(error as NodeJS.ErrnoException).code}).`);
  }
  if (size <= MAX_CONFIGURATION_BYTES) return Buffer.concat(chunks);
  throw new Failure(`${file} is over the limit of ${MAX_CONFIGURATION_BYTES / 2 ** 20} MiB. Split it into several.`);
}

/** Faults are printed as a compiler's are, so that an editor can jump to them. */
function reported(error: unknown, file: string, { json }: ApplyFlags): unknown {
  const errors = error instanceof ApiError ? error.problem.errors : undefined;
  if (!errors?.some(({ line }) => line !== undefined)) return error;
  const name = file === '-' ? '(standard input)' : file;
  const summary = `Nothing was applied: ${name} has ${counted(errors.length, 'error')}.`;
  if (json) printJson({ error: summary, errors });
  printNotes(...errors.map(({ line, field, message }) => `${name}:${line}: ${field}: ${message}`));
  return new Failure(summary);
}

async function confirmed(): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  try {
    return /^y(es)?$/i.test((await terminal.question('Apply these changes? [y/N] ').catch(() => '')).trim());
  } finally {
    terminal.close();
  }
}
