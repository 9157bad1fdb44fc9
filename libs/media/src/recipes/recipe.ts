import type { Problem } from '../problem.ts';

/** How one family boots over the network. Paths are globs. */
export interface Recipe {
  /** Begins the verdict. */
  title: string;
  /** Ends it. */
  how: string;
  installer: boolean;
  /** Each must match a file. */
  marks: string[];
  /** The first set that is whole is used. Wildcards stand for the same text throughout a set. */
  boot: { kernel: string | null; initrd: string; beside?: string }[];
  /** A Liquid template. */
  cmdline: string;
  /** Arguments to add when the image has an answer file. `ANSWER` is the URL of the first. */
  unattended?: string;
  /** The initrd expects the whole ISO in its root folder, under this name. */
  isoInInitrd?: string;
  problems?: Problem[];
}

export const ANSWER = '{{ answer[1] }}';

/** With several network cards, this tells the initrd which one to bring up. */
export const BOOTIF = 'BOOTIF=01-{{ mac | replace: ":", "-" }}';

export function cmdlineOf({ cmdline, unattended }: Recipe): string {
  // A template may only name an answer file that exists, but it may loop over none.
  return unattended ? `${cmdline}{% for answer in answers limit: 1 %} ${unattended}{% endfor %}` : cmdline;
}
