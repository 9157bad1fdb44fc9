export interface Limits {
  /** A plist that lists 100,000 MAC addresses is under 4 MiB. */
  plistBytes: number;
  /** How many folders below the library a bundle may be. */
  depth: number;
  folders: number;
  bundles: number;
  dnsTimeoutMs: number;
}

export const LIMITS: Readonly<Limits> = {
  plistBytes: 4 * 1024 * 1024,
  depth: 12,
  folders: 20_000,
  bundles: 2_000,
  dnsTimeoutMs: 5_000,
};
