/** `AA-BB-CC/24` ignores the low 24 bits. An exact entry ignores none. */
export interface ListedMac {
  mac: string;
  ignoredBits: number;
  enabled: boolean;
}

export interface AccessService {
  /** Whole URLs: one for firmware, and one for a running system. */
  pxe: string;
  dhcp: string;
  timeoutMs: number;
  alwaysCheck: boolean;
  /** It lies beyond loopback, and no interface was named. */
  outOfReach: boolean;
}

export interface NameFilter {
  glob: string;
  /** May hold `{filename}`. */
  path: string;
  /** It was written as `[path]`. */
  indirect: boolean;
  /** The folder that `path` lies in, where that is not the TFTP root. */
  folder?: string;
}

/** Set while we stand in for pybootd. Its addresses and options are in the network and the machines instead. */
export interface PybootdConfig {
  access:
    | { kind: 'everyone' }
    | { kind: 'mac'; macs: ListedMac[] }
    /** In option 97's byte order, as pybootd prints them. */
    | { kind: 'uuid'; uuids: { uuid: string; enabled: boolean }[] }
    | { kind: 'http'; service: AccessService };
  allowSimpleDhcp: boolean;
  /** By architecture code, and `default`. */
  bootFiles: Record<string, string>;
  /** The network whose machines are told another mask than the interface's, as a subnet with that mask. */
  mask?: { cidr: string; told: string };
  notify: { host: string; port: number }[];
  filters: NameFilter[];
}
