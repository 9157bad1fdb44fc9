import { z } from 'zod';
import { Id, line, MacInput, Name, Switch } from './common.ts';
import { EntitlementPatch } from './entitlements.ts';
import { Image, ImagePatch } from './images.ts';
import { Impact } from './impact.ts';
import { MachineNetboot, NewMachine } from './machines.ts';
import { NewNetwork } from './networks.ts';

export const CONFIGURATION_VERSION = 1;
export const MAX_CONFIGURATION_BYTES = 16 * 2 ** 20;

const { cidr, name: networkName, ...networkSettings } = NewNetwork.shape;

/** In each entry, `was` is the key that it had before. The order of the fields is that of an export. */
export const NetworkEntry = z.strictObject({
  cidr,
  was: cidr.optional(),
  name: networkName,
  ...{ mode: networkSettings.mode, pool: networkSettings.pool },
  ...(networkSettings as Omit<typeof networkSettings, 'mode' | 'pool'>),
});
export type NetworkEntry = z.infer<typeof NetworkEntry>;

const machine = NewMachine.shape;
export const MachineEntry = z.strictObject({
  ...{ name: machine.name, macs: machine.macs, address: machine.address, labels: machine.labels },
  ...{ vendor: machine.vendor, model: machine.model, serial: machine.serial, uuid: machine.uuid },
  ...{ chain: machine.chain, dhcp: machine.dhcp, netboot: MachineNetboot.nullable().optional() },
});
export type MachineEntry = z.infer<typeof MachineEntry>;

const Sha256 = z
  .string()
  .toLowerCase()
  .regex(/^[0-9a-f]{64}$/, 'must be 64 hexadecimal digits, as sha256sum prints them');
const PinnedFile = z.strictObject({ path: line(255), sha256: Sha256 });
export type PinnedFile = z.infer<typeof PinnedFile>;

/** A name, or for the second image of that name, `NAME (2)`. */
const ImageKey = line(210);

const image = ImagePatch.shape;
export const ImageContent = z.strictObject({
  iso: Sha256.optional(),
  kernel: PinnedFile.optional(),
  initrds: z.array(PinnedFile).max(16).optional(),
  file: PinnedFile.optional(),
  cmdline: image.cmdline,
  script: image.script.unwrap().unwrap().optional(),
  url: image.url.unwrap().unwrap().optional(),
  tree: z.array(PinnedFile).max(5000).optional(),
  answerFiles: image.answerFiles,
});
export type ImageContent = z.infer<typeof ImageContent>;

export const ImageEntry = z.strictObject({
  name: Name,
  copy: z.int().min(2).max(10_000).optional(),
  was: ImageKey.optional(),
  kind: Image.shape.kind,
  /** Its path in a library folder. */
  bundle: line(4096).optional(),
  ...{ enabled: image.enabled, access: image.access, installer: image.installer },
  ...{ firmware: image.firmware, chain: image.chain },
  ...ImageContent.shape,
});
export type ImageEntry = z.infer<typeof ImageEntry>;

/** `match.networks` holds subnets. */
export const EntitlementEntry = z.strictObject({
  name: Name,
  was: Name.optional(),
  effect: EntitlementPatch.shape.effect.unwrap(),
  match: EntitlementPatch.shape.match.unwrap(),
  images: z.array(ImageKey).max(1000).optional(),
  default: ImageKey.nullable().optional(),
  variables: EntitlementPatch.shape.variables,
});
export type EntitlementEntry = z.infer<typeof EntitlementEntry>;

/** What an entry of each section of the file is. */
export const CONFIGURATION_SECTIONS = {
  networks: NetworkEntry,
  images: ImageEntry,
  entitlements: EntitlementEntry,
  sharedAdapters: MacInput,
  machines: MachineEntry,
};
export type ConfigurationSection = keyof typeof CONFIGURATION_SECTIONS;
const Section = z.enum(['networks', 'images', 'entitlements', 'sharedAdapters', 'machines']);

export const ApplyQuery = z.strictObject({
  dryRun: Switch,
  /** Remove what a section of the file does not list. Images and the networks of served interfaces always stay. */
  prune: Switch,
  /** That of a dry run. If the outcome would now be another, the answer is 409 and nothing changes. */
  fingerprint: Id.optional(),
});
export type ApplyQuery = z.infer<typeof ApplyQuery>;

export const ConfigurationChange = z.object({
  section: Section,
  action: z.enum(['add', 'change', 'remove']),
  name: z.string(),
  /** Null for what the file does not list. */
  line: z.int().nullable(),
  /** Values are as in the file. Null is one that is not set. */
  fields: z.array(z.object({ field: z.string(), before: z.unknown(), after: z.unknown() })),
});
export type ConfigurationChange = z.infer<typeof ConfigurationChange>;

export const ConfigurationResult = z.object({
  dryRun: z.boolean(),
  changes: z.array(ConfigurationChange),
  /** What is on the server, is not in its section of the file, and stays. At most 100 names for each section. */
  kept: z.array(z.object({ section: Section, count: z.int(), names: z.array(z.string()) })),
  warnings: z.array(z.string()),
  fingerprint: z.string(),
  /** Null unless it is a dry run. */
  impact: Impact.nullable(),
});
export type ConfigurationResult = z.infer<typeof ConfigurationResult>;
