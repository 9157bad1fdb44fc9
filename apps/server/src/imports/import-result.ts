import { createHash } from 'node:crypto';
import type { Impact, ImportQuery, ImportResult } from '@bootline/contract';
import type { Imported } from '@bootline/importers';
import { inTurns } from '../common/in-turns.ts';
import { counted } from '../common/words.ts';
import { Problem } from '../http/problem.ts';
import { wantsSite } from './apply-site.ts';
import { Findings, placeOf } from './findings.ts';

const USUAL_LIMIT = 1000;
const MOST_IN_DETAIL = 3;

/** Starts from what the reader found, and from what the file holds that was not asked for. */
export function findingsOf(imported: Imported, query: ImportQuery): Findings {
  const findings = new Findings();
  const { machines, networks = [], images = [], rules = [], problems } = imported;
  const nothingRead = machines.length === 0 && !wantsSite(imported, query);
  for (const { severity, message, line, file } of problems) {
    if (severity === 'error' && (nothingRead || (line ?? file) === undefined)) findings.stop({ line, file }, message);
    else findings.add(severity, { line, file }, message);
  }
  const leftOut = (what: string): void => findings.add('warning', {}, `Left out, as not asked for: ${what}.`);
  if (query.networks === 'skip' && networks.length > 0) leftOut(counted(networks.length, 'network'));
  if (query.entitlements === 'false' && images.length + rules.length > 0)
    leftOut(`${counted(images.length, 'image')} and ${counted(rules.length, 'rule')}`);
  return findings;
}

/** A reader may give what it could make of a line that has an error. */
export function withoutFaultyLines({ machines, problems }: Imported): Imported['machines'] {
  const faulty = new Set(
    problems.filter(({ severity, line }) => severity === 'error' && line !== undefined).map(placeOf),
  );
  return faulty.size === 0 ? machines : machines.filter((machine) => !faulty.has(placeOf(machine)));
}

export function obstaclesIn({ fatal, counts, conflicts }: Findings, query: ImportQuery): ImportResult['obstacles'] {
  const obstacles: ImportResult['obstacles'] = [];
  if (fatal.length > 0) {
    const more =
      fatal.length > 1 ? ` There ${fatal.length > 2 ? 'are' : 'is'} ${counted(fatal.length - 1, 'more error')}.` : '';
    obstacles.push({ settledBy: null, message: `${fatal[0]}${more}` });
  } else if (counts.error > 0 && query.skipErrors === 'false') {
    obstacles.push({ settledBy: 'skipErrors', message: `The file has ${counted(counts.error, 'error')}.` });
  }
  if (conflicts > 0 && query.duplicates === 'refuse')
    obstacles.push({ settledBy: 'duplicates', message: `${counted(conflicts, 'duplicate')} must be settled.` });
  return obstacles;
}

export function installerObstacle(impact: Impact | null, byRule: boolean): ImportResult['obstacles'] {
  const count = impact?.installerDefaults ?? 0;
  if (count === 0 && !byRule) return [];
  const who = count > 0 ? counted(count, 'machine') : 'Machines that match its rules';
  return [{ settledBy: 'installers', message: `${who} would start an installer, which can erase a disk.` }];
}

/** Of the outcome, so that a change elsewhere on the server does not spoil a preview. */
export async function fingerprintOf({ lines }: Findings): Promise<string> {
  const hash = createHash('sha256');
  await inTurns(
    lines,
    ({ status, name, line, fields }) => void hash.update(JSON.stringify([status, name, line, fields])),
  );
  return hash.digest('hex');
}

const ADVICE = {
  duplicates: 'Mend them, or choose with duplicates=first or duplicates=last.',
  skipErrors: 'Mend the file, or import the rest with skipErrors=true.',
  installers: 'See which with dryRun=true; an administrator can then go ahead with installers=true.',
};

export function refusal(obstacles: ImportResult['obstacles'], findings: Findings): Problem {
  const errors = findings
    .shown(USUAL_LIMIT)
    .filter(
      ({ status }) =>
        status === 'error' || (status === 'duplicate' && obstacles.some(({ settledBy }) => settledBy === 'duplicates')),
    )
    .map(({ file, line, message }) => ({ field: file ?? 'file', message: message ?? '', line: line ?? undefined }));
  const reasons = obstacles.map(({ settledBy, message }) => (settledBy ? `${message} ${ADVICE[settledBy]}` : message));
  const examples = errors
    .filter(({ line, message }) => line !== undefined && message !== findings.fatal[0])
    .slice(0, MOST_IN_DETAIL)
    .map(
      ({ field, line, message }) => `On ${placeOf({ line, file: field === 'file' ? undefined : field })}: ${message}`,
    );
  const status = obstacles.some(({ settledBy }) => settledBy === null || settledBy === 'skipErrors') ? 400 : 409;
  return new Problem(status, ['Nothing was imported.', ...reasons, ...examples].join(' '), errors);
}

export function resultOf(
  { format, machines, networks = [], images = [], rules = [], columns, problems }: Imported,
  findings: Findings,
  { limit, dryRun }: ImportQuery,
): Omit<ImportResult, 'obstacles' | 'fingerprint' | 'impact'> {
  return {
    dryRun: dryRun === 'true',
    format,
    machines: machines.slice(0, limit).map(({ name, macs, address }) => ({ name, macs, address })),
    problems: problems.slice(0, limit),
    found: { machines: machines.length, networks: networks.length, images: images.length, entitlements: rules.length },
    columns: columns ?? null,
    counts: findings.counts,
    lines: findings.shown(limit ?? USUAL_LIMIT),
  };
}
