import { isDeepStrictEqual } from 'node:util';
import type { ConfigurationChange, ConfigurationResult, ConfigurationSection } from '@bootline/contract';
import type { Change } from '../changes/changes.service.ts';
import { isFields } from '../common/fields.ts';
import type { Faults, Path } from './faults.ts';
import type { ConfigurationFile } from './read-file.ts';
import type { Stored } from './stored.ts';

const MOST_KEPT_NAMES = 100;

/** What each section's step works with. */
export interface Run extends ConfigurationFile {
  change: Change;
  /** As it was before the first step. */
  stored: Stored;
  prune: boolean;
  report: Report;
}

interface Difference {
  name: string;
  path?: Path;
  /** Entries as the file writes them. Undefined for what did not, or does not, exist. */
  before?: object;
  after?: object;
  /** What a field that is left out stands for. */
  defaults?: object;
}

export class Report implements Pick<ConfigurationResult, 'changes' | 'kept' | 'warnings'> {
  readonly changes: ConfigurationChange[] = [];
  readonly kept: ConfigurationResult['kept'] = [];
  readonly warnings: string[] = [];

  constructor(private readonly faults: Faults) {}

  /** Notes how the two differ, and says whether they do. */
  compare(section: ConfigurationSection, { name, path, before, after, defaults }: Difference): boolean {
    const fields = differingFields(before ?? {}, after ?? {}, before && after && defaults, '');
    if (before && after && fields.length === 0) return false;
    const action = before ? (after ? 'change' : 'remove') : 'add';
    this.changes.push({ section, action, name, line: path ? this.faults.lineOf(path) : null, fields });
    return true;
  }

  keep(section: ConfigurationSection, names: string[]): void {
    if (names.length > 0) this.kept.push({ section, count: names.length, names: names.slice(0, MOST_KEPT_NAMES) });
  }
}

function differingFields(
  before: unknown,
  after: unknown,
  usual: unknown,
  field: string,
): ConfigurationChange['fields'] {
  if (isDeepStrictEqual(before, after)) return [];
  const inner = (value: unknown, name: string): unknown => (isFields(value) ? value[name] : undefined);
  const names = [before, after].flatMap((value) => (isFields(value) ? Object.keys(value) : []));
  if (names.length === 0) {
    const shown = (value: unknown): unknown => (value === undefined ? (usual ?? null) : value);
    return [{ field, before: shown(before), after: shown(after) }];
  }
  return [...new Set(names)].flatMap((name) =>
    differingFields(inner(before, name), inner(after, name), inner(usual, name), field ? `${field}.${name}` : name),
  );
}
