import { basename, resolve } from 'node:path';
import { type ImportQuery, type ImportResult, MOST_IMPORT_LINES } from '@bootline/contract';
import { MAX_IMPORT_BYTES } from '@bootline/importers';
import { packDataFolder } from '../data-folder.ts';
import { Failure } from '../errors.ts';
import { printJson, printLines, printNotes } from '../output.ts';
import { confirmed, mustAsk, readWhole, showImpactInNotes } from '../remote/confirmation.ts';
import { withServer } from '../remote/connection.ts';
import { printImpact } from '../remote/impact.ts';
import type { ImportFlags } from './command.ts';
import { previewLines } from './preview-lines.ts';

const USUAL_LINES = 50;

const ADVICE = {
  duplicates: 'Mend them, or choose with --duplicates first or --duplicates last.',
  skipErrors: 'Mend the file, or import the rest with --skip-errors.',
  installers: 'If that is meant, an administrator can add --installers.',
};

export async function importFile(file: string, flags: ImportFlags): Promise<void> {
  const asks = mustAsk(file, flags);
  const upload = new Blob([(await packDataFolder(file)) ?? (await readWhole(file, MAX_IMPORT_BYTES))]);
  const on = (flag?: true): 'true' | undefined => flag && 'true';
  const choices = {
    name: file === '-' ? undefined : basename(resolve(file)),
    ...{
      format: flags.format,
      columns: flags.column?.join(','),
      duplicates: flags.duplicates,
      networks: flags.networks,
    },
    ...{ entitlements: on(flags.entitlements), installers: on(flags.installers), skipErrors: on(flags.skipErrors) },
  };
  await withServer(flags, async (api) => {
    const send = (query: Partial<ImportQuery>): Promise<ImportResult> =>
      api('POST /imports', { upload, query: { ...choices, ...query } });
    const limit = flags.all ? MOST_IMPORT_LINES : flags.json ? undefined : USUAL_LINES;
    const plan = await send({ dryRun: 'true', limit });
    const { add, change } = plan.counts;
    const goesOn = add + change > 0 && plan.obstacles.length === 0 && !flags.dryRun;
    if (!flags.json) {
      for (const line of previewLines(plan)) printLines(line);
      if (plan.impact && plan.impact.changed + plan.impact.warnings.length > 0) printImpact(plan.impact);
    } else if (asks && goesOn) {
      for (const line of previewLines(plan)) printNotes(line);
      showImpactInNotes(plan.impact);
    }

    if (goesOn) {
      if (asks && !(await confirmed('Import this?'))) throw new Failure('Nothing was imported.');
      await send({ fingerprint: plan.fingerprint, limit: 1 });
    }
    if (flags.json) printJson({ ...plan, dryRun: flags.dryRun ?? plan.obstacles.length > 0 });
    if (plan.obstacles.length > 0) {
      const reasons = plan.obstacles.map(({ settledBy, message }) =>
        settledBy ? `${message} ${ADVICE[settledBy]}` : message,
      );
      throw new Failure('Nothing was imported.', { details: reasons });
    }
    if (flags.json) return;
    if (goesOn) printLines(`Imported: ${add} added, ${change} changed.`);
    else printLines(add + change > 0 ? 'Dry run: nothing was imported.' : 'Nothing to change.');
  });
}
