import { z } from 'zod';
import { Chain, Firmware, Id, line, MacInput, Model, Name, Problem, Timestamp } from './common.ts';

export const Access = z.enum(['open', 'restricted']);

export const NbiDetails = z.object({
  description: z.string().nullable(),
  osVersion: z.string().nullable(),
  index: z.int().nullable(),
  kind: z.int().nullable(),
  install: z.boolean(),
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
  kind: z.enum(['nbi', 'linux', 'file', 'ipxe']),
  enabled: z.boolean(),
  access: Access,
  installer: z.boolean(),
  /** An image with a problem of severity `error` is not offered. */
  problems: z.array(Problem),
  version: z.int(),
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
  answerFiles: z.array(AnswerFile),
  /** Every stored file of this version, with the path under which machines fetch it. */
  files: z.array(z.object({ id: z.string(), path: z.string(), size: z.number() })),
  createdAt: Timestamp,
});
export type Image = z.infer<typeof Image>;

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
  })
  .partial();
export type ImagePatch = z.infer<typeof ImagePatch>;

/** It starts enabled and `restricted`, unless it says otherwise. */
export const NewImage = ImagePatch.required({ name: true }).extend({ kind: z.enum(['linux', 'file', 'ipxe']) });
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
