// What the server holds, as the file writes it. The export and the difference both come from these.
import { isDeepStrictEqual } from 'node:util';
import {
  type Entitlement,
  EntitlementEntry,
  type ImageContent,
  ImageEntry,
  MachineEntry,
  NetworkEntry,
  type PinnedFile,
} from '@bootline/contract';
import { z } from 'zod';
import { isFields } from '../common/fields.ts';
import { type ImageRow, storedSpecOf } from '../images/image-row.ts';
import type { StoredSpec } from '../images/stored-spec.ts';
import { blankNetwork } from '../networks/network-draft.ts';
import type { StoredNetwork } from '../networks/network-row.ts';
import type { StoredMachine } from './stored.ts';
import { unwrapped } from './yaml-values.ts';

/** Stands in a rule for networks that no longer exist. Leaving the list out would make the rule match everywhere. */
export const REMOVED_NETWORK = 'removed';

export const IMAGE_DEFAULTS = {
  ...({ enabled: true, access: 'restricted', installer: false, chain: null } as const),
  firmware: [],
};
export const MACHINE_DEFAULTS = { name: null, address: null, labels: [], chain: null, dhcp: {}, netboot: null };
export const UNKNOWN_TRAITS = { vendor: null, model: null, serial: null, uuid: null };
const NO_CONTENT = { initrds: [], cmdline: '', tree: [], answerFiles: [] };

export const byText = (a: string, b: string): number => Number(a > b) - Number(a < b);

/** Only the schema's fields, in its order, and without those that have their default. */
function tidied<Schema extends z.core.$ZodType>(schema: Schema, value: unknown, defaults?: unknown): z.output<Schema>;
function tidied(wrapped: z.core.$ZodType, value: unknown, defaults?: unknown): unknown {
  const schema = unwrapped(wrapped);
  if (schema instanceof z.ZodArray && Array.isArray(value)) return value.map((item) => tidied(schema.element, item));
  if (!(schema instanceof z.ZodObject) || !isFields(value)) return value;
  const fields: Record<string, unknown> = {};
  for (const [name, inner] of Object.entries<z.ZodType>(schema.shape)) {
    const usual = isFields(defaults) ? defaults[name] : undefined;
    if (value[name] !== undefined && !isDeepStrictEqual(value[name], usual))
      fields[name] = tidied(inner, value[name], usual);
  }
  return fields;
}

export function networkEntry(network: StoredNetwork): NetworkEntry {
  return tidied(NetworkEntry, network, { ...blankNetwork(network.cidr), cidr: undefined });
}

export function machineEntry(machine: StoredMachine): MachineEntry {
  return tidied(MachineEntry, machine, { ...MACHINE_DEFAULTS, ...UNKNOWN_TRAITS });
}

export function imageEntry(row: ImageRow, copy?: number): ImageEntry {
  const spec = storedSpecOf(row);
  const held = row.currentVersion
    ? { bundle: row.libraryPath ?? undefined, ...(spec && contentOf(spec)) }
    : row.declared;
  return tidied(ImageEntry, { ...row, copy, ...(held as object) }, { ...IMAGE_DEFAULTS, ...NO_CONTENT });
}

/** The same fields whether it was read from a file or from a version, so that the two can be compared. */
export function contentIn(entry: ImageContent): ImageContent {
  const { iso, kernel, initrds, file, cmdline, script, url, tree, answerFiles } = entry;
  return tidied(ImageEntry, { iso, kernel, initrds, file, cmdline, script, url, tree, answerFiles }, NO_CONTENT);
}

function contentOf({ boot, files, tree, answerFiles, disc }: StoredSpec): ImageContent {
  const hashes = new Map(files.map(({ path, sha256 }) => [path, sha256]));
  const pinned = (path: string): PinnedFile => ({ path, sha256: hashes.get(path) ?? '' });
  const common = { iso: disc?.iso.sha256, tree: tree.map(pinned), answerFiles };
  if ('kernel' in boot) {
    const { kernel, initrds, cmdline } = boot;
    return { ...common, kernel: kernel ? pinned(kernel) : undefined, initrds: initrds.map(pinned), cmdline };
  }
  if (boot.kind === 'file') return { ...common, file: pinned(boot.file) };
  return boot.kind === 'ipxe' ? { ...common, script: boot.script } : { ...common, url: boot.url };
}

export const imageKey = ({ name, copy }: Pick<ImageEntry, 'name' | 'copy'>): string =>
  copy ? `${name} (${copy})` : name;

/** By id, in the file's order. Namesakes are numbered, by their folder and then by age, past any name that is taken. */
export function imageEntries(rows: ImageRow[]): Map<string, ImageEntry> {
  const names = new Set(rows.map(({ name }) => name));
  const sorted = rows
    .map((row) => ({ row, entry: imageEntry(row) }))
    .sort(
      (a, b) =>
        byText(a.row.name, b.row.name) ||
        byText(a.entry.bundle ?? '', b.entry.bundle ?? '') ||
        a.row.serial - b.row.serial,
    );
  const lastCopy = new Map<string, number>();
  return new Map(
    sorted.map(({ row, entry }) => {
      let copy = (lastCopy.get(row.name) ?? 0) + 1;
      while (copy > 1 && names.has(imageKey({ name: row.name, copy }))) copy++;
      lastCopy.set(row.name, copy);
      return [row.id, copy > 1 ? imageEntry(row, copy) : entry];
    }),
  );
}

/** What the file calls each image and network, by id. */
export type Keys = Map<string, string>;

export function keysOf(images: Map<string, ImageEntry>, networks: StoredNetwork[]): Keys {
  return new Map([
    ...[...images].map(([id, entry]) => [id, imageKey(entry)] as const),
    ...networks.map(({ id, cidr }) => [id, cidr] as const),
  ]);
}

export type Rule = Pick<Entitlement, 'name' | 'effect' | 'match' | 'imageIds' | 'defaultImageId' | 'variables'>;

export function ruleEntry(
  { name, effect, match, imageIds, defaultImageId, variables }: Rule,
  keys: Keys,
): EntitlementEntry {
  const networks = match.networks && [...new Set(match.networks.map((id) => keys.get(id) ?? REMOVED_NETWORK))];
  const images = imageIds.map((id) => keys.get(id) ?? id).sort(byText);
  const entry = { name, effect, match: { ...match, networks }, images, default: keys.get(defaultImageId ?? '') };
  return tidied(EntitlementEntry, { ...entry, variables }, { images: [], variables: {} });
}
