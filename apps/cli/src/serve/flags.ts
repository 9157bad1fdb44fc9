import { InvalidArgumentError, Option } from 'commander';
import envPaths from 'env-paths';
import { type NetworkFlags, networkOptions } from '../network-flags.ts';
import { type OutsideFlags, outsideOptions } from '../outside-flags.ts';
import { type FolderFlags, folderOptions, type Prefixed } from '../tftpd/flags.ts';
import { seconds } from '../tftpd/values.ts';
import { hostAndPort, repeated, wholeNumber } from '../values.ts';
import { type NodeFlags, nodeOptions } from './node-flags.ts';
import { type SignInFlags, signInOptions } from './sign-in-flags.ts';
import { type SignalFlags, signalOptions } from './signal-flags.ts';
import { type SmeeFlags, smeeOptions } from './smee-flags.ts';
import { type StoreFlags, storeOptions } from './store-flags.ts';

export interface ServeFlags
  extends
    NetworkFlags,
    NodeFlags,
    Prefixed<FolderFlags>,
    OutsideFlags,
    SignalFlags,
    SignInFlags,
    SmeeFlags,
    StoreFlags {
  data: string;
  listen: { host: string; port: number };
  /** In milliseconds. */
  grace: number;
  library: string[];
  source: string[];
  tftpRoot: string[];
  serverPriority: number;
  rootProtocol?: 'http' | 'nfs';
  rootUrl?: URL;
  nfsRoot?: { host: string; path: string };
  shadowUrl?: string;
  pybootd?: string;
  /** No flag sets it: it stands for another server's setting, such as BSDPY_IP. */
  advertise?: string;
  matchbox: boolean;
  matchboxAssets?: string;
}

const MAX_SHADOW_URL_BYTES = 253;

function rootUrl(text: string): URL {
  const url = URL.parse(text);
  if (url?.protocol === 'http:' && !url.search && !url.hash) return url;
  throw new InvalidArgumentError(
    "Give an http:// URL with no query, such as http://192.0.2.10/nbi. A Mac's kernel refuses https.",
  );
}

function nfsRoot(text: string): { host: string; path: string } {
  const [, host, path] = /^([^:/\s]+):(\/(?!\/).*)$/.exec(text) ?? [];
  if (host && path) return { host, path };
  throw new InvalidArgumentError('Give HOST:/EXPORT, such as 192.0.2.10:/srv/NetBoot.');
}

function shadowUrl(text: string): string {
  if (/^(afp:\/\/|nfs:[^/])./.test(text) && Buffer.byteLength(text) <= MAX_SHADOW_URL_BYTES) return text;
  throw new InvalidArgumentError(
    `Give afp://USER:PASSWORD@ADDRESS/SHARE or nfs:ADDRESS:/EXPORT, in at most ${MAX_SHADOW_URL_BYTES} bytes.`,
  );
}

export function serveOptions(): Option[] {
  return [
    new Option('--data <DIR>', 'folder for the embedded database and stored files').default(
      envPaths('bootline', { suffix: '' }).data,
    ),
    new Option('--listen <HOST:PORT>', 'where the console, the API and socket.io listen')
      .argParser(hostAndPort)
      .default({ host: '127.0.0.1', port: 8080 }, '127.0.0.1:8080'),
    ...networkOptions(
      "the mode a new interface's network starts in (default: proxy); off and watch also override stored modes",
    ),
    new Option('--grace <SECONDS>', 'at a stop, how long running transfers get to finish')
      .argParser(seconds(0, 86_400))
      .default(5000, '5'),
    new Option('--library <DIR>', 'a folder of .nbi bundles, served in place and watched; repeats').argParser(repeated),
    new Option('--source <FILE>', 'a host file to watch; its machines are read-only in Bootline; repeats').argParser(
      repeated,
    ),
    new Option('--tftp-root <DIR|URL>', 'plain files for TFTP; repeats, and is searched in order').argParser(repeated),
    ...folderOptions('--tftp-'),
    new Option('--server-priority <NUMBER>', 'among NetBoot servers, the highest supplies the default image')
      .argParser(wholeNumber(0, 65_535))
      .default(32_768),
    new Option('--root-protocol <PROTOCOL>', "how Macs reach root images (default: each bundle's Type)").choices([
      'http',
      'nfs',
    ]),
    new Option('--root-url <URL>', 'another web server that holds a copy of the library, for root images').argParser(
      rootUrl,
    ),
    new Option(
      '--nfs-root <HOST:/EXPORT>',
      'where the library is exported (default: this host, under its own path)',
    ).argParser(nfsRoot),
    new Option('--shadow-url <URL>', 'the share on which diskless Macs keep their shadow files').argParser(shadowUrl),
    new Option('--matchbox', "answer Matchbox's URLs; any client can then claim any MAC address").default(false),
    new Option('--matchbox-assets <DIR>', 'a folder that is served to anyone at /assets/ and /images/'),
    new Option('--pybootd <FILE>', "run from pybootd's INI file, and hand out its pool"),
    ...storeOptions(),
    ...nodeOptions(),
    ...outsideOptions(),
    ...smeeOptions(),
    ...signalOptions(),
    ...signInOptions(),
  ];
}
