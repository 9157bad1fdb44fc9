/** What every probe is told. */
export interface ProbeOptions {
  /** An IPv4 address, or 255.255.255.255 together with `device`. */
  server: string;
  dhcpPort: number;
  tftpPort: number;
  device?: { name: string; address: string };
  mac: string;
  /** How long to wait for each answer. Default 5,000. */
  timeoutMs?: number;
  signal?: AbortSignal;
}

export interface MacProbeOptions extends ProbeOptions {
  model: string;
  architecture: 'i386' | 'ppc';
  /** A name or an index. Without it: the image that the server remembers for this Mac, else its default. */
  image?: string;
}

/** Options that have been checked and completed. */
export type Checked<Options extends ProbeOptions = ProbeOptions> = Options & { timeoutMs: number };
export type ProbeSettings = Checked<MacProbeOptions>;

export interface ProbeStep {
  step:
    'list' | 'select' | 'tftp' | 'root' | 'dhcp' | 'loader' | 'script' | 'menu' | 'kernel' | 'initrd' | 'file' | 'boot';
  ok: boolean;
  /** One readable line. */
  summary: string;
  milliseconds: number;
  bytes?: number;
  sha256?: string;
  /** The whole path or URL, which the summary shortens. */
  file?: string;
}

export interface ProbeVerdict {
  ok: boolean;
  steps: ProbeStep[];
  /** The cause and the fix. */
  error: string | null;
}

export interface ProbeResult extends ProbeVerdict {
  images: { id: number; name: string }[];
  selected: { id: number; name: string; file: string; rootPath: string | null } | null;
}
