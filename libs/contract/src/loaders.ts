import { z } from 'zod';
import { Chain, Checksum, Firmware, Id, line, Problem } from './common.ts';

/** A place for one boot loader, filled or not. */
export const Loader = z.object({
  id: z.string(),
  name: z.string(),
  /** This firmware can be served by this chain once all the loaders that name both are present. */
  firmware: Firmware,
  chain: Chain,
  /** The name under which machines fetch it. */
  publicPath: z.string(),
  state: z.enum(['missing', 'found', 'uploaded']),
  /** Where it was found on disk, or the name of the uploaded file. */
  origin: z.string().nullable(),
  /** The stored file, if one was supplied. */
  fileId: z.string().nullable(),
  howToGet: z.string(),
  problems: z.array(Problem),
});
export type Loader = z.infer<typeof Loader>;

/** Either an uploaded file, or a URL together with its checksum. */
export const LoaderSource = z
  .strictObject({
    fileId: Id,
    url: line(2000),
    sha256: Checksum,
  })
  .partial();
export type LoaderSource = z.infer<typeof LoaderSource>;
