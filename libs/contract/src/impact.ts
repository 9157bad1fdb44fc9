import { z } from 'zod';
import { Explanation } from './explain.ts';

const Outcome = Explanation.pick({ offers: true, defaultImageId: true });

/** What `?dryRun=true` answers, with status 200, in place of making the change. */
export const Impact = z.object({
  dryRun: z.literal(true),
  /** How many machines are known, and how many would get other offers or another default. */
  known: z.int(),
  changed: z.int(),
  /** How many of those would have an installer as their default, which they do not have now. */
  installerDefaults: z.int(),
  warnings: z.array(z.string()),
  /** At most 1,000; those that would get an installer come first. */
  machines: z.array(
    z.object({
      id: z.string(),
      name: z.string().nullable(),
      mac: z.string(),
      model: z.string().nullable(),
      before: Outcome,
      after: Outcome,
      installerBecomesDefault: z.boolean(),
    }),
  ),
});
export type Impact = z.infer<typeof Impact>;
