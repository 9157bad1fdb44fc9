import { CONFIGURATION_SECTIONS, CONFIGURATION_VERSION, type ConfigurationSection } from '@bootline/contract';
import { z } from 'zod';
import { isFields } from '../common/fields.ts';
import { MAX_RULES } from '../entitlements/rule-writes.ts';
import { MAX_NETWORKS } from '../networks/network-draft.ts';
import { type Faults, type Path, refusalAt } from './faults.ts';
import { parseYaml } from './parse-yaml.ts';
import { YamlValues } from './yaml-values.ts';

type EntryOf<Section extends ConfigurationSection> = z.output<(typeof CONFIGURATION_SECTIONS)[Section]>;
export type Configuration = { [Section in ConfigurationSection]: EntryOf<Section>[] };

export interface Listed<Entry> {
  entry: Entry;
  path: Path;
}

export interface ConfigurationFile {
  /** A section that is left out is undefined. */
  sections: { [Section in ConfigurationSection]?: Listed<EntryOf<Section>>[] };
  faults: Faults;
  /** Names and subnets of faulty entries. Naming one of them is no second fault. */
  faulty: Set<unknown>;
}

const MOST_ENTRIES: Record<ConfigurationSection, number> = {
  networks: MAX_NETWORKS,
  images: 2000,
  entitlements: MAX_RULES,
  sharedAdapters: 10_000,
  machines: 30_000,
};
const SECTIONS = Object.keys(CONFIGURATION_SECTIONS) as ConfigurationSection[];

const WHOLE_FILE = z.object({
  version: z.int(),
  ...Object.fromEntries(SECTIONS.map((section) => [section, z.array(CONFIGURATION_SECTIONS[section])])),
});

/** Throws only if the file cannot be read on. Other faults are gathered, and what is sound is kept for further checks. */
export async function readConfigurationFile(bytes: Buffer): Promise<ConfigurationFile> {
  const yaml = await parseYaml(bytes);
  const values = new YamlValues(yaml);
  const { faults } = values;
  const whole = values.read(yaml.document.contents, WHOLE_FILE, []);
  if (!isFields(whole))
    throw refusalAt(1, `must begin with "version: ${CONFIGURATION_VERSION}"; start from what bootline export writes`);
  if (whole.version === undefined) faults.add(['version'], `is required; add "version: ${CONFIGURATION_VERSION}"`);
  else if (whole.version !== CONFIGURATION_VERSION) {
    const message = `has a version that this Bootline does not read; it reads "version: ${CONFIGURATION_VERSION}"`;
    throw refusalAt(faults.lineOf(['version']), message);
  }

  const faulty = new Set<unknown>();
  const sections: Record<string, Listed<unknown>[]> = {};
  for (const section of SECTIONS) {
    const list = whole[section];
    if (list === undefined) continue;
    if (!Array.isArray(list)) faults.add([section], 'must be a list; write [] for none, or leave the section out');
    else if (list.length > MOST_ENTRIES[section])
      faults.add([section], `has ${list.length} entries, and one file can have ${MOST_ENTRIES[section]}`);
    else {
      sections[section] = list.flatMap((value: unknown, index) => {
        const path = [section, index];
        const key = isFields(value) ? (value.cidr ?? value.name) : undefined;
        const entry = soundPartOf(value, CONFIGURATION_SECTIONS[section], path, faults);
        if (entry === undefined) faulty.add(key);
        return entry === undefined ? [] : [{ entry, path }];
      });
    }
  }
  return { sections, faults, faulty };
}

/** Reports an entry's faulty fields, and gives the entry without them if it can do without. */
export function soundPartOf(value: unknown, schema: z.ZodType, path: Path, faults: Faults): unknown {
  let result = schema.safeParse(value);
  if (result.success) return result.data;
  for (const issue of schema.safeParse(value, { error: explain }).error?.issues ?? [])
    faults.add([...path, ...(issue.path as Path)], issue.message);
  while (!result.success) {
    if (!result.error.issues.map((issue) => dropField(value, issue.path)).includes(true)) return undefined;
    result = schema.safeParse(value);
  }
  return result.data;
}

function dropField(value: unknown, [step, ...rest]: PropertyKey[]): boolean {
  if (step === undefined || typeof value !== 'object' || value === null || !(step in value)) return false;
  return dropField(Reflect.get(value, step), rest) || (!Array.isArray(value) && Reflect.deleteProperty(value, step));
}

const EXPECTED: Record<string, string> = {
  string: 'text; put it in quotes if it begins with a bracket or #',
  array: 'a list, such as [one, two]',
  object: 'a set of fields',
  boolean: 'true or false',
  number: 'a whole number',
};

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return 'is required';
  if (issue.code === 'invalid_value') return `must be one of ${issue.values.join(', ')}`;
  const expected = issue.code === 'invalid_type' && EXPECTED[issue.expected];
  return expected ? `${issue.input === null ? 'is empty, and ' : ''}must be ${expected}` : undefined;
}
