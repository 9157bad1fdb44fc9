import { z } from 'zod';
import { Chain, Firmware, Id, line, MacInput, Model, Name, Problem, SearchQuery, Timestamp } from './common.ts';
import { Moment } from './list-filters.ts';

export const Access = z.enum(['open', 'restricted']);

export const NbiDetails = z.object({
  description: z.string().nullable(),
  osVersion: z.string().nullable(),
  index: z.int().nullable(),
  kind: z.int().nullable(),
  install: z.boolean(),
  /** An uploaded `NFS` bundle that holds its root image is served, and shown, as `HTTP`. */
  type: z.enum(['HTTP', 'NFS', 'Classic', 'BootFileOnly']).nullable(),
  isDefault: z.boolean(),
  architectures: z.array(z.string()),
  /** Empty when every model may boot it. */
  models: z.array(z.string()),
  enabledMacs: z.array(z.string()),
  disabledMacs: z.array(z.string()),
  filterOnly: z.boolean(),
  diskless: z.boolean(),
});

const Template = (maxLength: number): z.ZodString =>
  z
    .string()
    .max(maxLength, `must be at most ${maxLength} characters`)
    .regex(/^[^\0\p{Cs}]*$/u, 'must not hold a NUL byte');

/** A preseed, kickstart, cloud-init or Ignition file. The command line gets its URL from `{{ answers["NAME"] }}`. */
export const AnswerFile = z.strictObject({ name: line(100), template: Template(1_000_000) });
export type AnswerFile = z.infer<typeof AnswerFile>;

/** A file that lies beside the others, such as `pxelinux.cfg/default`. A command line gets its URL from `{{ files["PATH"] }}`. */
export const TreeFile = z.strictObject({ path: line(255), fileId: Id });
export type TreeFile = z.infer<typeof TreeFile>;

export const Image = z.object({
  id: z.string(),
  name: z.string(),
  kind: z.enum(['nbi', 'linux', 'file', 'ipxe', 'windows']),
  enabled: z.boolean(),
  access: Access,
  installer: z.boolean(),
  /** An image with a problem of severity `error` is not offered. */
  problems: z.array(Problem),
  version: z.int(),
  /** What one step back would be. */
  previousVersion: z.int().nullable(),
  /** What it was recognised as on arrival, in plain words. Null for an image that was put together by hand. */
  verdict: z.string().nullable(),
  bytes: z.number(),
  /** Where the bundle lies: its library folder, and its path inside that. */
  library: z.object({ root: z.string(), path: z.string() }).nullable(),
  /** True for a bundle that has left its library. */
  gone: z.boolean(),
  nbi: NbiDetails.nullable(),
  /** The firmware that it is limited to. Empty leaves that to its kind and its files. */
  firmware: z.array(Firmware),
  /** The firmware that can start it, all things considered. */
  fits: z.array(Firmware),
  /** Null follows the network. */
  chain: Chain.nullable(),
  /** Kind `linux`: file ids, and a template. */
  kernel: z.string().nullable(),
  initrds: z.array(z.string()),
  cmdline: z.string().nullable(),
  /** Kind `file`: the id of the program that the firmware starts. */
  file: z.string().nullable(),
  /** Kind `ipxe`: a template, or the URL of a script. */
  script: z.string().nullable(),
  url: z.string().nullable(),
  tree: z.array(TreeFile),
  answerFiles: z.array(AnswerFile).describe('For a viewer, each template is empty.'),
  /** Every stored file of this version, with the path under which machines fetch it. */
  files: z.array(z.object({ id: z.string(), path: z.string(), size: z.number() })),
  /** When a machine last booted it or read from it, to within a minute. Test boots do not count. */
  lastUsedAt: Timestamp.nullable(),
  createdAt: Timestamp,
});
export type Image = z.infer<typeof Image>;

export const ImageQuery = SearchQuery.extend({
  notUsedSince: Moment.optional().describe(
    'Only images that no machine has used, and that got no version, since then.',
  ),
});
export type ImageQuery = z.infer<typeof ImageQuery>;

const MOST_AT_ONCE = 200;

/** All or nothing. Give either `set` or `remove`. */
export const ImageBulkEdit = z.strictObject({
  ids: z.array(Id).min(1, 'must hold at least one id').max(MOST_AT_ONCE, `must hold at most ${MOST_AT_ONCE} ids`),
  set: z.strictObject({ enabled: z.boolean() }).optional(),
  remove: z.literal(true).optional(),
});
export type ImageBulkEdit = z.infer<typeof ImageBulkEdit>;

/** Changing what an image holds makes a new version. A field of another kind of image is refused. */
export const ImagePatch = z
  .strictObject({
    name: Name,
    enabled: z.boolean(),
    access: Access,
    installer: z.boolean(),
    firmware: z.array(Firmware).max(Firmware.options.length),
    chain: Chain.nullable(),
    kernel: Id,
    initrds: z.array(Id).max(16),
    cmdline: Template(8000),
    file: Id,
    script: Template(100_000).nullable(),
    url: line(2000).nullable(),
    tree: z.array(TreeFile).max(5000),
    answerFiles: z.array(AnswerFile).max(20),
    /** Makes this kept version the current one: to promote it, or to roll back. It ends that version's trial. */
    version: z.int().min(1),
  })
  .partial();
export type ImagePatch = z.infer<typeof ImagePatch>;

/** It starts enabled and `restricted`, unless it says otherwise. */
const Source = {
  /** An uploaded ISO, zip or tar, or the id of a finished resumable upload. Its kind and contents are recognised. */
  source: Id.optional(),
  /** A folder that was uploaded file by file, such as a `.nbi` bundle. */
  folder: z.array(TreeFile).min(1).max(5000).optional(),
};

/** Either `kind` and `name` with that kind's fields, or `source` or `folder`; fields given with those replace what is recognised. */
export const NewImage = ImagePatch.omit({ version: true }).extend({
  kind: z.enum(['linux', 'file', 'ipxe']).optional(),
  ...Source,
});
export type NewImage = z.infer<typeof NewImage>;

export const PreviewRequest = z.strictObject({
  /** A known machine's name and labels are used. Left out, a made-up machine. */
  mac: MacInput.optional(),
  model: Model.optional(),
  firmware: Firmware.optional(),
  /** Unsaved edits to try in place of what is stored. */
  draft: ImagePatch.pick({ cmdline: true, script: true, answerFiles: true }).optional(),
});
export type PreviewRequest = z.infer<typeof PreviewRequest>;

export const Preview = z.object({
  cmdline: z.string().nullable(),
  script: z.string().nullable(),
  answerFiles: z.array(z.object({ name: z.string(), text: z.string() })),
});
export type Preview = z.infer<typeof Preview>;

export const ImageVersion = z.object({
  number: z.int(),
  current: z.boolean(),
  verdict: z.string().nullable(),
  bytes: z.number(),
  problems: z.array(Problem),
  /** The machines that are given this version in place of the current one. */
  trial: z.array(z.object({ id: z.string(), name: z.string().nullable(), mac: z.string() })),
  createdAt: Timestamp,
});
export type ImageVersion = z.infer<typeof ImageVersion>;

/** A version that nobody boots until it is tried or promoted: from a new source, or the current one with these edits. */
export const NewVersion = ImagePatch.pick({
  kernel: true,
  initrds: true,
  cmdline: true,
  file: true,
  script: true,
  url: true,
  tree: true,
  answerFiles: true,
}).extend(Source);
export type NewVersion = z.infer<typeof NewVersion>;

export const ByVersion = z.object({ id: Id, number: z.coerce.number<number>().int().min(1).max(1_000_000) });

/** Replaces the list. An empty one ends the trial. */
export const VersionPatch = z.strictObject({ trialMachineIds: z.array(Id).max(1000) });
export type VersionPatch = z.infer<typeof VersionPatch>;
