// A file's networks, images and rules go the way of `bootline apply`, with what the file does not speak of filled in.
import {
  CONFIGURATION_SECTIONS,
  type ConfigurationSection,
  type ImportLine,
  type ImportQuery,
} from '@bootline/contract';
import type { Imported, ImportedImage, ImportedNetwork, Origin } from '@bootline/importers';
import type { Change } from '../changes/changes.service.ts';
import { applyImages } from '../configuration/apply-images.ts';
import { applyNetworks, checkRouters } from '../configuration/apply-networks.ts';
import { applyRules } from '../configuration/apply-rules.ts';
import { imageEntries, imageKey, networkEntry } from '../configuration/entries.ts';
import { Faults } from '../configuration/faults.ts';
import { type ConfigurationFile, soundPartOf } from '../configuration/read-file.ts';
import { Report, type Run } from '../configuration/report.ts';
import { readSite, type Stored } from '../configuration/stored.ts';
import type { FileStore } from '../files/file-store.ts';
import type { NetworksService } from '../networks/networks.service.ts';
import { becomesInstaller, imageFields, ruleFields } from './boot-entries.ts';
import type { Findings, Subject } from './findings.ts';

const KINDS = { networks: 'network', images: 'image', entitlements: 'entitlement' } as const;
const MOST_ENTRIES = 5000;
const MARKED =
  'It looks like an installer, and is marked as one: each machine gets it once, and the emergency brake stops it. ' +
  'If it erases no disk, take the mark off afterwards.';

export type SiteChoices = Pick<ImportQuery, 'networks' | 'entitlements'>;

interface Item {
  section: keyof typeof KINDS & ConfigurationSection;
  subject: Subject;
  fields: Record<string, unknown>;
  /** The import is what marks this image as an installer. */
  marked?: boolean;
}

export function wantsSite({ networks = [], images = [], rules = [] }: Imported, choices: SiteChoices): boolean {
  return (
    (choices.networks !== 'skip' && networks.length > 0) ||
    (choices.entitlements === 'true' && images.length + rules.length > 0)
  );
}

/** Gives whether one of its rules hands out an installer, where the rule or the installer is new or changed. */
export async function applySite(
  change: Change,
  imported: Imported,
  choices: SiteChoices,
  services: { networks: NetworksService; store: FileStore },
  findings: Findings,
): Promise<boolean> {
  const stored = { ...(await readSite(change.db)), machines: [] };
  const items = itemsOf(imported, choices, stored);
  if (items.length > MOST_ENTRIES) {
    findings.stop({}, `It has ${items.length} networks, images and rules, and one import can have ${MOST_ENTRIES}.`);
    return false;
  }
  // An entry's "line" is its place among the items, since real lines can be in several files.
  const faults = new Faults(([, index]) => (typeof index === 'number' ? index : -1));
  const file: ConfigurationFile = { sections: {}, faults, faulty: new Set() };
  for (const [index, { section, fields, subject }] of items.entries()) {
    const path = [section, index];
    const entry = soundPartOf(fields, CONFIGURATION_SECTIONS[section], path, faults);
    if (entry === undefined) file.faulty.add(subject.name);
    else ((file.sections[section] ??= []) as unknown[]).push({ entry, path });
  }
  const run: Run = { ...file, change, stored, prune: false, report: new Report(faults) };
  await applyNetworks(run, services.networks);
  await applyImages(run, services.store);
  await applyRules(run);
  const routers = file.sections.networks?.flatMap(({ entry }) => entry.router ?? []) ?? [];
  const holders = await change.db.machine.findMany({ where: { address: { in: routers } } });
  checkRouters(
    run,
    (address) =>
      holders.filter((each) => each.address === address).map(({ name, id }) => `the machine "${name ?? id}"`)[0],
  );

  const changed = report(run, items, findings);
  for (const { marked, subject } of items) if (marked) findings.add('warning', subject, MARKED);
  warnOfOutranked(items, stored, findings);
  // A rule can only name images of the same file.
  return handsOutInstaller(changed, items) || handsOutInstaller(items, changed);
}

/** New rules go last, whereas the old server let a machine's own entry beat the one for everybody. */
function warnOfOutranked(items: Item[], { rules }: Stored, findings: Findings): void {
  const given = items.filter(({ section }) => section === 'entitlements');
  const listed = new Set(given.map(({ subject }) => subject.name));
  const place = rules.findIndex(
    ({ name, effect, match, defaultImageId }) =>
      effect === 'allow' && defaultImageId !== null && Object.keys(match).length === 0 && !listed.has(name),
  );
  const general = rules[place];
  if (!general) return;
  const earlier = new Set<Subject['name']>(rules.slice(0, place).map(({ name }) => name));
  const message = `It comes after the rule "${general.name}", which gives every machine another default. Move it up afterwards.`;
  for (const { subject, fields } of given)
    if (fields.default && !earlier.has(subject.name)) findings.add('warning', subject, message);
}

function handsOutInstaller(rules: Item[], images: Item[]): boolean {
  const installers = new Set(images.filter(({ fields }) => fields.installer).map(({ subject }) => subject.name));
  return rules.some(
    ({ fields: { effect, images } }) =>
      effect === 'allow' && Array.isArray(images) && images.some((name: string) => installers.has(name)),
  );
}

function itemsOf({ networks = [], images = [], rules = [] }: Imported, choices: SiteChoices, stored: Stored): Item[] {
  const item = (section: Item['section'], { line, file }: Origin, name: string, fields: object): Item => ({
    section,
    subject: { line, file, name, kind: KINDS[section] },
    fields: definedIn(fields),
  });
  const known = new Map([...imageEntries(stored.images).values()].map((entry) => [imageKey(entry), entry]));
  const imageItem = (image: ImportedImage): Item => {
    const given = definedIn(imageFields(image));
    const marked = becomesInstaller(given, known.get(image.name));
    const { enabled, access, installer, firmware, chain } = known.get(image.name) ?? {};
    const fields = { enabled, access, installer: marked || installer, firmware, chain, ...given };
    // The `file` of that kind is what it boots, not where it was written.
    return { ...item('images', image.kind === 'file' ? { line: image.line } : image, image.name, fields), marked };
  };
  const boots = choices.entitlements === 'true';
  return [
    ...(choices.networks === 'skip' ? [] : networks).map((network) =>
      item('networks', network, network.cidr, networkFields(network, stored, choices.networks === 'serve')),
    ),
    ...(boots ? images : []).map(imageItem),
    ...(boots ? rules : []).map((rule) => item('entitlements', rule, rule.name, ruleFields(rule))),
  ];
}

const definedIn = (fields: object): Record<string, unknown> =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));

/** Unless it is to `serve`, a new network is off, and a known one keeps its mode and any pool that is in use. */
function networkFields(
  { line: _line, file: _file, ...given }: ImportedNetwork,
  stored: Stored,
  serve: boolean,
): object {
  const known = stored.networks.find(({ cidr }) => cidr === given.cidr);
  const fields = { ...(known && networkEntry(known)), ...definedIn(given), ...(known && { name: known.name }) };
  if (serve) return fields;
  return { ...fields, mode: known?.mode ?? 'off', ...(known?.mode === 'pool' && { pool: known.pool }) };
}

/** Gives the items that are added or changed. */
function report({ faults, report: { changes } }: Run, items: Item[], findings: Findings): Item[] {
  const told = new Set<Item | undefined>();
  for (const { line, field, message } of faults.all) {
    const inner = field.split('.').slice(2).join('.');
    findings.stop(items[line]?.subject ?? {}, `${inner ? `${inner}: ` : ''}${message}.`);
    told.add(items[line]);
  }
  const changed: Item[] = [];
  for (const { line, action, fields, name } of changes) {
    const item = items[line ?? -1];
    if (told.has(item) && item) continue;
    const status: ImportLine['status'] = action === 'add' ? 'add' : 'change';
    findings.add(status, item?.subject ?? { name }, null, fields);
    told.add(item);
    if (item) changed.push(item);
  }
  if (!faults.any) for (const item of items) if (!told.has(item)) findings.add('unchanged', item.subject, null);
  return changed;
}
