import {
  InspectError,
  inspectPath,
  isUsable,
  type NbiVerdict,
  type Problem,
  type SourceVerdict,
} from '@bootline/media';
import { Failure } from '../errors.ts';
import { counted, fieldLines, printJson, printLines } from '../output.ts';
import { type HostFileFlags, printHostFile, readHostFile } from './host-file.ts';

const MODELS_SHOWN = 8;

export async function inspect(path: string, flags: HostFileFlags): Promise<void> {
  const { json } = flags;
  const hostFile = await readHostFile(path, flags);
  // Any zip file is tried as a workbook, and a property list can hold what looks like a table.
  const doubtful =
    (hostFile?.format === 'xlsx' && !hostFile.columns && !/\.(?:xlsx|ods)$/i.test(path)) || /\.plist$/i.test(path);
  if (hostFile && hostFile.format !== 'unknown' && !doubtful) return printHostFile(path, hostFile, flags);

  const verdict = await inspectPath(path).catch((error: unknown) => {
    if (!(error instanceof InspectError)) throw error;
    const asHostFile = hostFile?.format === 'unknown' && !doubtful ? hostFile.problems[0]?.message : undefined;
    const message = asHostFile ? `${error.message} Nor is it a host file: ${asHostFile}` : error.message;
    if (json) printJson({ format: null, problems: [{ severity: 'error', message }] });
    throw new Failure(message);
  });
  if (verdict.format !== 'nbi' && verdict.format !== 'library') {
    if (!verdict.usable) process.exitCode = 1;
    return json ? printJson(verdict) : printSource(path, verdict);
  }
  const bundles = verdict.format === 'library' ? verdict.bundles : [{ ...verdict, path }];
  if (![verdict, ...bundles].every(isUsable)) process.exitCode = 1;
  if (json) return printJson(verdict);

  for (const bundle of bundles) printBundle(bundle);
  if (verdict.format === 'library') {
    printProblems(verdict.problems);
    printLines(`${bundles.filter(isUsable).length} of ${counted(bundles.length, 'bundle')} can be served.`);
  }
}

function printBundle(bundle: NbiVerdict & { path: string }): void {
  const { models } = bundle;
  const more = models.length > MODELS_SHOWN ? ` and ${models.length - MODELS_SHOWN} more` : '';
  const flags = [bundle.enabled ? 'enabled' : 'disabled', bundle.isDefault && 'default', bundle.install && 'installer'];
  printLines(`${bundle.path}: ${bundle.usable ? 'nothing keeps it from being served' : 'cannot be served'}`);
  printLines(
    ...fieldLines([
      ['Name', bundle.name ?? 'unknown'],
      ['Index', `${bundle.index ?? 'unknown'} (kind ${bundle.kind ?? 'unknown'})`],
      ['Type', bundle.type ?? 'unknown'],
      ['Flags', flags.filter(Boolean).join(', ')],
      ['Architectures', bundle.architectures.join(', ') || 'unknown'],
      ['Models', models.length > 0 ? models.slice(0, MODELS_SHOWN).join(' ') + more : 'every model'],
    ]),
  );
  printProblems(bundle.problems);
  printLines('');
}

function printSource(path: string, source: SourceVerdict): void {
  const fields: [string, string][] = [
    ['Name', source.name],
    ['Kind', `${source.kind}${source.installer ? ', installer' : ''}`],
    ['Files', source.files.join(' ')],
  ];
  if (source.cmdline) fields.push(['Command line', source.cmdline]);
  printLines(`${path}: ${source.verdict}`, ...fieldLines(fields));
  printProblems(source.problems);
}

function printProblems(problems: Problem[]): void {
  for (const { severity, message, line } of problems)
    printLines(`  ${severity}${line ? ` (line ${line})` : ''}: ${message}`);
}
