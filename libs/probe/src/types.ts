export interface MacProbeOptions {
  /** An IPv4 address, or 255.255.255.255 together with `device`. */
  server: string;
  dhcpPort: number;
  tftpPort: number;
  device?: { name: string; address: string };
  mac: string;
  model: string;
  architecture: 'i386' | 'ppc';
  /** A name or an index. Without it: the image that the server remembers for this Mac, else its default. */
  image?: string;
  /** How long to wait for each answer. Default 5,000. */
  timeoutMs?: number;
  signal?: AbortSignal;
}

/** Options that have been checked and completed. */
export type ProbeSettings = MacProbeOptions & { timeoutMs: number };

export interface ProbeStep {
  step: 'list' | 'select' | 'tftp' | 'root';
  ok: boolean;
  /** One readable line. */
  summary: string;
  milliseconds: number;
  bytes?: number;
  sha256?: string;
  file?: string;
}

export interface ProbeResult {
  ok: boolean;
  steps: ProbeStep[];
  images: { id: number; name: string }[];
  selected: { id: number; name: string; file: string; rootPath: string | null } | null;
  /** The cause and the fix. */
  error: string | null;
}
