import { Option } from 'commander';
import { repeated, sizeInBytes, wholeNumber } from '../values.ts';
import { portRange, seconds, umask } from './values.ts';

/** `tftpd` has these flags bare. `serve` has the same ones after `--tftp-`. */
export type Prefix = '--' | '--tftp-';

/** Times are milliseconds. What is undefined is left to the library. */
export interface TransferFlags {
  singlePort: boolean;
  portRange?: [first: number, last: number];
  maxBlockSize: number;
  maxWindowSize?: number;
  maxTransfers?: number;
  timeout?: number;
  retries?: number;
  giveUp?: number;
  rollover?: '0' | '1';
  refuseOption?: string[];
  ipVersion?: '4' | '6';
  plainSockets?: boolean;
}

export interface FolderFlags {
  fallback?: string;
  fixedUrl?: boolean;
  cacheSize?: number;
  upstreamTimeout?: number;
  linkDir?: string[];
  clientDirs?: 'optional' | 'required';
  mapFile?: string;
  rewrite?: string[];
  exactNames?: boolean;
  hiddenFiles?: boolean;
  silentMissing?: boolean;
  bsdPermissions?: boolean;
  write?: 'existing' | 'create' | 'discard';
  writeOnly?: boolean;
  maxUpload?: number;
  umask?: number;
}

export type Prefixed<Flags> = { [Name in keyof Flags & string as `tftp${Capitalize<Name>}`]: Flags[Name] };

export function withoutPrefix<Flags>(flags: Prefixed<Flags>): Flags {
  const own = Object.entries(flags).filter(([name]) => /^tftp[A-Z]/.test(name));
  return Object.fromEntries(own.map(([name, value]) => [name.charAt(4).toLowerCase() + name.slice(5), value])) as Flags;
}

export function transferOptions(prefix: Prefix): Option[] {
  const flag = (name: string, help: string): Option => new Option(prefix + name, help);
  return [
    flag('single-port', 'send TFTP data from the listening port, for NAT and firewalls').default(false),
    flag('port-range <FIRST-LAST>', 'the UDP ports that transfers use (default: any)').argParser(portRange),
    flag('ip-version <VERSION>', 'serve TFTP over IPv4 or IPv6 alone').choices(['4', '6']),
    flag('max-block-size <BYTES>', 'the largest TFTP block; some Macs fail on fragmented ones')
      .argParser(wholeNumber(512, 65_464))
      .default(1460),
    flag('max-window-size <BLOCKS>', 'the largest TFTP window (default: 64)').argParser(wholeNumber(1, 1024)),
    flag('max-transfers <COUNT>', 'TFTP transfers at one time (default: 4096)').argParser(wholeNumber(1, 65_535)),
    flag('timeout <SECONDS>', 'wait this long before repeating a packet (default: follow the round trip)').argParser(
      seconds(0.01, 255),
    ),
    flag('retries <COUNT>', 'repeat a packet at most this often in a row').argParser(wholeNumber(0, 1000)),
    flag('give-up <SECONDS>', 'end a transfer that makes no progress for this long (default: 30)').argParser(
      seconds(1, 3600),
    ),
    flag('rollover <BLOCK>', "a download's block after 65535, unless the client says (default: 0)").choices(['0', '1']),
    flag('refuse-option <NAME>', 'never grant this TFTP option, or "all" of them; repeats').argParser(repeated),
    flag('plain-sockets', "send TFTP packets one by one, without Linux's batching and segmentation offload"),
  ];
}

export function folderOptions(prefix: Prefix): Option[] {
  const flag = (name: string, help: string): Option => new Option(prefix + name, help);
  return [
    flag('link-dir <DIR>', 'a folder outside the root that links may lead into; repeats').argParser(repeated),
    flag('client-dirs <MODE>', 'keep a client to the subfolder named after its address').choices([
      'optional',
      'required',
    ]),
    flag('rewrite <RULE>', "rewrite names by 'PATTERN REPLACEMENT'; repeats").argParser(repeated),
    flag('map-file <FILE>', "rules that rewrite or refuse names, in tftpd-hpa's format"),
    flag('exact-names', 'do not fold backslashes and case'),
    flag('hidden-files', 'serve names that begin with a dot'),
    flag('silent-missing', 'send no error packet for a missing file'),
    flag('bsd-permissions', 'read only world-readable files, and replace only world-writable ones'),
    flag('fallback <URL>', 'fetch names that no root has from below this URL'),
    flag('fixed-url', 'do not append the name to a URL; the web server reads X-TFTP-File'),
    flag('cache-size <SIZE>', "memory for web servers' answers (default: 256M)").argParser(sizeInBytes),
    flag('upstream-timeout <SECONDS>', 'the longest wait for a web server (default: 15)').argParser(seconds(0.1, 3600)),
    flag('write <MODE>', 'accept uploads: to existing files, to new ones too, or to keep none').choices([
      'existing',
      'create',
      'discard',
    ]),
    flag('write-only', 'let nobody read the root'),
    flag('max-upload <SIZE>', 'the largest upload (default: 8G)').argParser(sizeInBytes),
    flag('umask <MASK>', 'for uploaded files that are new (default: 022)').argParser(umask),
  ];
}
