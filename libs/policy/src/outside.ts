import type { PolicyImage } from './image.ts';

export type OutsideFault = 'outside-down' | 'outside-slow' | 'outside-invalid';

/** What an outside API said about one machine. Only `images` grants anything. */
export type OutsideWord = {
  /** Such as "the Pixiecore API at 192.0.2.5:4242". It holds no credentials. */
  service: string;
  /** Without this service's yes a machine gets nothing, so a fault too withholds our own images, and its address. */
  closed?: true;
  /** What came with a yes: a host name for its lease, and a name for TFTP's filters. */
  told?: { hostName?: string; file?: string };
} & (
  | { kind: 'images'; images: [preferred: PolicyImage, ...PolicyImage[]] }
  /** `why` follows the service's name in a sentence: "answered 404". `refused` also withholds our own images. */
  | { kind: 'nothing' | 'refused' | OutsideFault; why: string }
);

/** Stands for the API itself in a trace, when it named no image. */
export const OUTSIDE_STEP_ID = 'outside-api';

/** Stored images are numbered from 1, and a grant has 25 bits for the number. The upper half is for outside images. */
export const FIRST_OUTSIDE_SERIAL = 2 ** 24;

/** An API does not say what its images do, so the brake takes each for an installer. */
export function isUnderBrake({ installer, outside }: PolicyImage): boolean {
  return installer || outside !== undefined;
}

/** A Mac chooses by this number alone. With the API down at its SELECT, it would get our bundle for the API's. */
export function hasTakenId(image: PolicyImage, own: readonly PolicyImage[]): boolean {
  return image.kind === 'nbi' && own.some((other) => other.kind === 'nbi' && other.nbi.bsdpId === image.nbi.bsdpId);
}
