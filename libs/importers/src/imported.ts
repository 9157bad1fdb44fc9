// What every reader gives, whichever tool wrote the file.
import type { AnswerFile, DhcpOptions, Firmware, MachineDhcp, Match } from '@bootline/contract';
import type { MachineNetboot } from '@bootline/policy';

/** Where in the user's files something was written. `file` is left out for the file that was asked for. */
export interface Origin {
  line?: number;
  file?: string;
}

export interface Problem extends Origin {
  /** An error stops the import. A warning says what was left out or read differently. */
  severity: 'error' | 'warning';
  message: string;
}

/** Unless `keepDuplicates` is set, a MAC address belongs to one machine, and an address that is given twice has a warning. */
export interface ImportedMachine extends Origin {
  name: string | null;
  /** As `aa:bb:cc:dd:ee:ff`. Empty only for a machine that the file knows by `uuid` alone. */
  macs: string[];
  address: string | null;
  uuid?: string;
  model?: string;
  vendor?: string;
  serial?: string;
  labels?: string[];
  dhcp?: MachineDhcp;
  netboot?: MachineNetboot;
}

export interface ImportedNetwork extends Origin, Partial<DhcpOptions> {
  /** As `192.0.2.0/24`, without host bits. */
  cidr: string;
  name?: string;
  /** What the old server did there: only boot answers, addresses for known machines, or a pool too. */
  mode: 'proxy' | 'reserved' | 'pool';
  pool?: { first: string; last: string };
  leaseSeconds?: number;
}

/** Files are named as the old server named them: a path under its TFTP root, or a URL. Texts are plain, not templates. */
export type ImportedImage = Origin & {
  /** Unique within the result; rules refer to it. */
  name: string;
  firmware?: Firmware[];
  /** The TFTP server that holds its files, where the file names one. */
  server?: string;
  /** Its `script` is a template after all. */
  templated?: true;
  /** Always templates. */
  answerFiles?: AnswerFile[];
} & (
    | { kind: 'linux'; kernel: string; initrds: string[]; cmdline: string }
    | { kind: 'file'; file: string }
    | { kind: 'ipxe'; script?: string; url?: string }
  );

/** An entitlement. The most specific comes first. */
export interface ImportedRule extends Origin {
  name: string;
  effect: 'allow' | 'deny';
  /** `networks` holds CIDRs, not ids. `{}` matches every machine. */
  match: Match;
  /** By name. Empty in a `deny`, which refuses everything. */
  images: string[];
  defaultImage: string | null;
  variables?: Record<string, unknown>;
}

export const COLUMN_FIELDS = ['name', 'mac', 'address', 'uuid', 'model', 'vendor', 'serial', 'labels'] as const;
export type ColumnField = (typeof COLUMN_FIELDS)[number];

/** Keys are headers, in any case, or column letters (`A`). Null leaves a column out; one not named is mapped automatically. */
export type ColumnMapping = Record<string, ColumnField | null>;

export interface Column {
  letter: string;
  /** Null in a table without a header row. */
  header: string | null;
  /** Its first few values. */
  samples: string[];
  field: ColumnField | null;
}

export interface Imported {
  /** `unknown`, with an error, when the file is not recognised. */
  format: string;
  machines: ImportedMachine[];
  networks?: ImportedNetwork[];
  images?: ImportedImage[];
  rules?: ImportedRule[];
  /** The MAC addresses of the Smee or Tinkerbell records that were left out. Null for one that is no MAC address. */
  rejected?: (string | null)[];
  /** For a spreadsheet. */
  columns?: Column[];
  problems: Problem[];
}

export const HOST_FILE_FORMATS = [
  ...(['dhcpd', 'dhcpd-leases', 'dnsmasq', 'kea', 'bootptab', 'ethers', 'ndb', 'pxelinux'] as const),
  ...(['csv', 'xlsx', 'smee', 'tinkerbell', 'pybootd'] as const),
] as const;
export type HostFileFormat = (typeof HOST_FILE_FORMATS)[number];

export interface IncludedFile {
  name: string;
  bytes: Uint8Array;
}

export interface ReadOptions {
  /** The file's name. It breaks ties in detection, and says whose menu a `pxelinux.cfg/01-MAC` is. */
  name?: string;
  /** Skips detection. */
  format?: HostFileFormat;
  columns?: ColumnMapping;
  /** Machines that share a MAC address or an address are given as they are, for the caller to settle. */
  keepDuplicates?: true;
  /**
   * Gives the file that `path` names, or each file in it if it is a folder; rejects if there is none. `from` is the `name`
   * of the included file that names it, or undefined for the file that was asked for. Without this, nothing is followed.
   */
  readInclude?: (path: string, from: string | undefined) => Promise<IncludedFile[]>;
}

export const MAX_IMPORT_BYTES = 64 * 1024 * 1024;
