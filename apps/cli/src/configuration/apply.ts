import { type ApplyQuery, type ConfigurationResult, MAX_CONFIGURATION_BYTES } from '@bootline/contract';
import { ApiError } from '@bootline/contract/client';
import { Failure } from '../errors.ts';
import { counted, printJson, printLines, printNotes } from '../output.ts';
import { confirmed, mustAsk, readWhole, showImpactInNotes } from '../remote/confirmation.ts';
import { withServer } from '../remote/connection.ts';
import { printImpact } from '../remote/impact.ts';
import type { ApplyFlags } from './command.ts';
import { differenceLines } from './difference-lines.ts';

export async function apply(file: string, flags: ApplyFlags): Promise<void> {
  const asks = mustAsk(file, flags);
  const upload = new Blob([await readWhole(file, MAX_CONFIGURATION_BYTES)]);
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
      if (asks && !(await confirmed('Apply these changes?'))) throw new Failure('Nothing was applied.');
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
  showImpactInNotes(plan.impact);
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
