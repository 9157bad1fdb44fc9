import { z } from 'zod';
import { Id, Model } from './common.ts';

export const GridCell = z.object({
  imageId: z.string(),
  /** False where the image cannot run on this model, whatever the rules say. */
  fits: z.boolean(),
  /** For a machine of this model that no rule names in particular. */
  offered: z.boolean(),
  isDefault: z.boolean(),
  /** By this model's own rule, which is what a click changes. */
  assigned: z.boolean(),
  assignedDefault: z.boolean(),
  message: z.string(),
});
export type GridCell = z.infer<typeof GridCell>;

/** One model: of known machines, or named in a rule of its own. It has a cell for every image. */
export const GridRow = z.object({
  model: z.string(),
  modelName: z.string().nullable(),
  machines: z.int(),
  cells: z.array(GridCell),
});
export type GridRow = z.infer<typeof GridRow>;

/** Edits the allow rule that matches just this model, making or removing it as need be. */
export const GridEdit = z.strictObject({ model: Model, imageId: Id, state: z.enum(['none', 'assigned', 'default']) });
export type GridEdit = z.infer<typeof GridEdit>;
