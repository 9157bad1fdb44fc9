export type ScriptLoader = 'ipxe' | 'grub' | 'u-boot';

export interface StartOptions {
  /** `http://host[:port][/prefix]` or `tftp://host`. Only iPXE uses it; the others stay with the server they came from. */
  base: string;
  pass?: string;
  /** An IPv4 address for iPXE to send its console to, unless DHCP has named another. */
  syslog?: string;
}

export interface MenuOptions extends StartOptions {
  entries: { key: number; title: string }[];
  /** A key that no entry has makes the disk the default. */
  defaultKey: number;
  seconds: number;
}

/** Paths are unescaped and have no leading slash. They start at the server's root; for U-Boot, at its boot file's folder. */
export type BootSpec =
  | { kind: 'linux'; kernel: string; initrds: string[]; cmdline: string }
  /** Each of the files reaches Windows under the last part of its path. */
  | { kind: 'wimboot'; kernel: string; initrds: string[]; cmdline: string }
  | { kind: 'file'; file: string; tftpAddress: string }
  | { kind: 'url'; url: string };

export interface BootOptions {
  base: string;
  title: string;
  boot: BootSpec;
}

/** The four scripts of a boot, in one loader's language. Any string may be hostile, and has to stay text. */
export interface Dialect {
  start(options: StartOptions): string[];
  menu(options: MenuOptions): string[];
  boot(options: BootOptions): string[];
  disk(message: string): string[];
}

export const DOWNLOAD_ATTEMPTS = 5;
export const RETRY_SECONDS = 3;
/** Long enough to read why a boot failed before the next device takes the screen. */
export const FAILURE_SECONDS = 10;
export const DISK_TITLE = 'Boot from disk';
export const gaveUp = (attempts: number): string =>
  `the download failed ${attempts === 1 ? 'once' : `${attempts} times`}. Trying the next boot device.`;
export const GAVE_UP = gaveUp(DOWNLOAD_ATTEMPTS);
