import { FileRefusal } from '@bootline/tftp/internal';
import type { Part } from '@bootline/timeline';
import type { Place } from '../place.ts';
import type { Content } from './content.ts';

/** Who is asking for a file. */
export interface Requester {
  protocol: 'tftp' | 'http';
  address: string;
  place: Place;
  now: number;
}

/** What a requested path stands for. */
export interface Location<Opened = Content> {
  /** The boot whose history the transfer goes into. */
  bootId: string | undefined;
  /** The path inside its image or root. */
  file: string;
  part: Part | null;
  /** Rejects with a FileRefusal if the file is not there, or not for this client. */
  open(): Promise<Opened>;
}

/** The site's own files, which only TFTP serves. `ours` is a loader or script of the same name. */
export type OpenPlain<Plain> = (ours: Location | undefined) => Promise<Plain | Content>;

export function refused(bootId: string | undefined, file: string, kind: FileRefusal['kind'], why: string): Location {
  return { bootId, file, part: null, open: () => Promise.reject(new FileRefusal(kind, why)) };
}
