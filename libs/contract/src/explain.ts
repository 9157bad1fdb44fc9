import { z } from 'zod';
import { Firmware, Id, Label, MacInput, Model, Uuid } from './common.ts';

export const ExplainRequest = z.strictObject({
  mac: MacInput,
  /** A fact that is left out is taken from the machine with that MAC address, if there is just one. */
  model: Model.optional(),
  firmware: Firmware.optional(),
  uuid: Uuid.optional(),
  vendor: Model.optional(),
  serial: Model.optional(),
  networkId: Id.optional(),
  /** Only an outside API is told it. Left out, the address of its last boot. */
  address: z.ipv4().optional(),
  /** In place of the machine's own. */
  labels: z.array(Label).max(200).optional(),
  /** Left out, now. */
  at: z.iso.datetime({ offset: true }).optional(),
});
export type ExplainRequest = z.infer<typeof ExplainRequest>;

export const TraceStep = z.object({
  imageId: z.string(),
  imageName: z.string(),
  offered: z.boolean(),
  reason: z.string(),
  entitlementId: z.string().nullable(),
  /** The step as a sentence. */
  message: z.string(),
});
export type TraceStep = z.infer<typeof TraceStep>;

export const Explanation = z.object({
  offers: z.array(z.object({ imageId: z.string(), name: z.string(), version: z.int() })),
  /** Null with offers means that its default is its disk. */
  defaultImageId: z.string().nullable(),
  /** Why that one is the default, or why there is no offer. */
  summary: z.string(),
  trace: z.array(TraceStep),
});
export type Explanation = z.infer<typeof Explanation>;

export const ExplainMachines = z.strictObject({
  ids: z.array(Id).min(1, 'must hold at least one id').max(100, 'must hold at most 100 machines'),
});

export const NextBoot = Explanation.omit({ trace: true }).extend({
  machineId: z.string(),
  /** The rule that names its default, if one does. */
  entitlementName: z.string().nullable(),
  /** An outside API decides, and was not asked: `offers` is empty, whatever it would get. */
  outside: z.boolean(),
});
export type NextBoot = z.infer<typeof NextBoot>;
