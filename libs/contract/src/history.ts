import type { z } from 'zod';
import { BootState } from './boots.ts';
import { Id, MacInput, SearchQuery } from './common.ts';

export const BootQuery = SearchQuery.extend({
  mac: MacInput.optional(),
  state: BootState.optional(),
  machineId: Id.optional(),
  imageId: Id.optional(),
});
export type BootQuery = z.infer<typeof BootQuery>;
