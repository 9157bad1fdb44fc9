import type { Limits } from '../limits.ts';
import type { Problem } from '../problem.ts';

export const INFO_FILE = 'NBImageInfo.plist';

export type NbiType = 'HTTP' | 'NFS' | 'Classic' | 'BootFileOnly';

export type NbiRoot =
  | { kind: 'none' }
  /** `path` is inside the bundle, slash-separated and spelled as on disk. */
  | { kind: 'file'; path: string; size: number; modifiedMs: number }
  /** `rootPath` is ready for DHCP option 17, and may hold a password. */
  | { kind: 'remote'; rootPath: string };

/** What NBImageInfo.plist says, with Apple's defaults filled in. Null is a value that is missing or unreadable. */
export interface NbiInfo {
  name: string | null;
  description: string | null;
  osVersion: string | null;
  index: number | null;
  kind: number | null;
  install: boolean;
  type: NbiType | null;
  enabled: boolean;
  isDefault: boolean;
  architectures: string[];
  /** Empty means every model. */
  models: string[];
  /** Empty means every address. */
  enabledMacs: string[];
  disabledMacs: string[];
  filterOnly: boolean;
  diskless: boolean;
}

/** A bundle is usable when none of its problems is an error. */
export interface NbiBundle {
  info: NbiInfo;
  bsdpId: number | null;
  /** Each architecture's booter, as a path inside the bundle. */
  booters: Record<string, string>;
  root: NbiRoot;
  loadBalanceAddress: string | null;
  /** The size of its booters, kernels and root image together. */
  bytes: number;
  /** Changes with the plist's meaning and with the size or time of those files, but not with the folder's name. */
  fingerprint: string;
  problems: Problem[];
}

export interface ReadOptions {
  /** Gives a host name's IPv4 address. The system's resolver by default. */
  resolveHost?(name: string): Promise<string>;
  limits?: Partial<Limits>;
}
