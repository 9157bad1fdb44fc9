import { z } from 'zod';
import { Firmware, MacInput, Model } from './common.ts';

export const ExplainRequest = z.strictObject({
  mac: MacInput,
  /** Left out, it is taken from the machine with that MAC address, if there is just one. */
  model: Model.optional(),
  firmware: Firmware.optional(),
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
  offers: z.array(z.object({ imageId: z.string(), name: z.string() })),
  defaultImageId: z.string().nullable(),
  /** Why that one is the default, or why there is no offer. */
  summary: z.string(),
  trace: z.array(TraceStep),
});
export type Explanation = z.infer<typeof Explanation>;
