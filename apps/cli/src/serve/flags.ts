import { delimiter } from 'node:path';
import type { NetworkMode } from '@bootline/contract';
import { type Command, InvalidArgumentError, Option } from 'commander';
import envPaths from 'env-paths';
import { BOOT_PORTS, hostAndPort, portNumber, wholeNumber } from '../values.ts';

export interface ServeFlags {
  data: string;
  listen: { host: string; port: number };
  interface: string[];
  mode?: NetworkMode;
  library: string[];
  tftpRoot?: string;
  dhcpPort?: number;
  tftpPort?: number;
  httpPort?: number;
  stallAfter: number;
  tftpMaxBlksize: number;
  serverPriority: number;
  rootProtocol?: 'http' | 'nfs';
  rootUrl?: URL;
  nfsRoot?: { host: string; path: string };
  shadowUrl?: string;
}

/** How the variable of a flag that repeats separates its values. */
const SEPARATORS = { interface: ',', library: delimiter };
const MAX_SHADOW_URL_BYTES = 253;

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function portFlag(service: 'dhcp' | 'tftp' | 'http', description: string): Option {
  const defaults = `default: ${BOOT_PORTS.standard[service]}, or ${BOOT_PORTS.loopback[service]} with no interface`;
  return new Option(`--${service}-port <PORT>`, `${description} (${defaults})`).argParser(portNumber);
}

function rootUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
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

export function addServeFlags(command: Command): void {
  const options = [
    new Option('--data <DIR>', 'folder for the embedded database and the event spool').default(
      envPaths('bootline', { suffix: '' }).data,
    ),
    new Option('--listen <HOST:PORT>', 'where the console, the API and socket.io listen')
      .argParser(hostAndPort)
      .default({ host: '127.0.0.1', port: 8080 }, '127.0.0.1:8080'),
    new Option('--interface <NAME>', 'serve boots on this interface; repeats (default: loopback only)').argParser(
      repeated,
    ),
    new Option(
      '--mode <MODE>',
      "the mode a new interface's network starts in (default: proxy); off and watch also override stored modes",
    ).choices(['off', 'watch', 'proxy']),
    new Option('--library <DIR>', 'a folder of .nbi bundles, served in place and watched; repeats').argParser(repeated),
    new Option('--tftp-root <DIR>', 'a folder of plain files for TFTP'),
    portFlag('dhcp', 'UDP port for DHCP and BSDP'),
    portFlag('tftp', 'UDP port for TFTP'),
    portFlag('http', 'TCP port for boot files over HTTP'),
    new Option('--stall-after <SECONDS>', 'judge a boot that has gone quiet within this time')
      .argParser(wholeNumber(1, 86_400))
      .default(60),
    new Option('--tftp-max-blksize <BYTES>', 'the largest TFTP block; some Macs fail on fragmented ones')
      .argParser(wholeNumber(512, 65_464))
      .default(1460),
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
  ];
  for (const option of options) {
    const variable = `BOOTLINE_${option.name().toUpperCase().replaceAll('-', '_')}`;
    // Compose files and units often set a variable to nothing to mean that it is not set.
    if (process.env[variable] === '') Reflect.deleteProperty(process.env, variable);
    command.addOption(option.env(variable));
  }
}

export function serveFlagsOf(command: Command): ServeFlags {
  const list = (name: keyof typeof SEPARATORS): string[] => {
    const values = (command.getOptionValue(name) as string[] | undefined) ?? [];
    if (command.getOptionValueSource(name) !== 'env') return values;
    return values
      .flatMap((value) => value.split(SEPARATORS[name]))
      .map((value) => value.trim())
      .filter(Boolean);
  };
  return { ...command.opts<ServeFlags>(), interface: list('interface'), library: list('library') };
}
