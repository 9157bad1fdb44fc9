// What every reader gives, whichever tool wrote the file.
import type { MachineDhcp } from '@bootline/contract';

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

export interface ImportedMachine extends Origin {
  name: string | null;
  /** As `aa:bb:cc:dd:ee:ff`. */
  macs: string[];
  address: string | null;
  uuid?: string;
  model?: string;
  serial?: string;
  labels?: string[];
  dhcp?: MachineDhcp;
}

export interface Imported {
  format: string;
  machines: ImportedMachine[];
  problems: Problem[];
}
