import type { Checked, ProbeOptions, ProbeVerdict } from '../types.ts';

export const PROBE_FIRMWARE = ['bios', 'uefi-ia32', 'uefi-x64', 'uefi-arm64'] as const;
export type ProbeFirmware = (typeof PROBE_FIRMWARE)[number];

export interface PxeProbeOptions extends ProbeOptions {
  firmware: ProbeFirmware;
  /** UEFI HTTP boot instead of PXE. */
  httpBoot?: boolean;
  uuid?: string;
  vendor?: string;
  model?: string;
  serial?: string;
  /** A title in the menu. Without it: the menu's default. */
  image?: string;
}

export type PxeSettings = Checked<PxeProbeOptions>;

export type PxeOutcome =
  /** A kernel and its initrds were fetched. */
  | 'kernel'
  /** A program that is not iPXE was fetched. */
  | 'program'
  /** The server sent the PC on to its disk. */
  | 'disk'
  /** All went well as far as the probe can follow: to GRUB, to another host, or to a command that it does not know. */
  | 'handed-over';

export interface PxeFindings {
  /** Null after a failure. */
  outcome: PxeOutcome | null;
  /** The titles in the last menu; empty if there was none. */
  menu: string[];
  /** The title of the image that the server started. An image's own script, or a lone program, does not show one. */
  image: string | null;
  cmdline: string | null;
}

export type PxeProbeResult = ProbeVerdict & PxeFindings;

export interface Ending {
  outcome: PxeOutcome;
  summary: string;
}
