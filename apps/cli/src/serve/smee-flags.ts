import type { SmeeConfig } from '@bootline/workers';
import { InvalidArgumentError, Option } from 'commander';
import { wholeNumber } from '../values.ts';

export interface SmeeFlags {
  smeeMode?: SmeeConfig['mode'];
  smeeOsieUrl?: string;
  smeeTinkServer?: string;
  smeeTinkServerTls?: boolean;
  smeeSyslogHost?: string;
  smeeExtraKernelArgs?: string;
  smeeScriptRetries?: number;
  smeeScriptRetryDelay?: number;
  smeeScriptPatch?: string;
  smeeTrustedProxies?: string;
  smeeKube?: boolean;
  smeeKubeConfig?: string;
  smeeKubeApi?: string;
  smeeKubeNamespace?: string;
}

/** iPXE counts attempts in a signed byte. */
const MAX_RETRIES = 100;
const MAX_ARGUMENTS_LENGTH = 4096;

const matching = (pattern: RegExp, advice: string) => (text: string) => {
  if (pattern.test(text.trim())) return text.trim();
  throw new InvalidArgumentError(advice);
};

function osieUrl(text: string): string {
  if (/^(https?|tftp):\/\/[^\s?#]+$/i.test(text.trim()) && URL.canParse(text)) return text.trim();
  throw new InvalidArgumentError('Give the URL of a folder, with no query, such as http://192.0.2.5:8080/hook.');
}

/** A unit or a manifest may fold a long value over several lines. */
function kernelArguments(text: string): string {
  const line = text.replace(/\s+/g, ' ').trim();
  if (/^[ -~]*$/.test(line) && line.length <= MAX_ARGUMENTS_LENGTH) return line;
  throw new InvalidArgumentError(`Give at most ${MAX_ARGUMENTS_LENGTH} characters, all of them ASCII.`);
}

export function smeeOptions(): Option[] {
  const host = matching(/^[\w.:[\]-]{1,260}$/, 'Give a name or an address with no scheme, such as 192.0.2.5.');
  return [
    new Option('--smee-mode <MODE>', "stand in for Tinkerbell's Smee, and read its SMEE_* variables").choices([
      'reservation',
      'proxy',
      'auto-proxy',
      'disabled',
    ]),
    new Option('--smee-osie-url <URL>', 'the folder that holds vmlinuz-ARCH and initramfs-ARCH').argParser(osieUrl),
    new Option('--smee-tink-server <HOST:PORT>', 'the Tink server that OSIE is told of').argParser(host),
    new Option('--smee-tink-server-tls', 'tell OSIE that the Tink server uses TLS'),
    new Option('--smee-syslog-host <HOST>', 'where OSIE logs to (default: this server)').argParser(host),
    new Option('--smee-extra-kernel-args <TEXT>', "added to OSIE's command line").argParser(kernelArguments),
    new Option('--smee-script-retries <NUMBER>', "how often OSIE's download is tried again (default: 0)").argParser(
      wholeNumber(0, MAX_RETRIES),
    ),
    new Option('--smee-script-retry-delay <SECONDS>', 'the wait before each retry (default: 2)').argParser(
      wholeNumber(0, 3600),
    ),
    new Option('--smee-script-patch <TEXT>', "iPXE commands to write into the script in Tinkerbell's loaders"),
    new Option('--smee-trusted-proxies <SUBNETS>', 'proxies that may say who asks for auto.ipxe, with commas between'),
    new Option('--smee-kube', "watch Hardware objects, with the pod's service account; the next three imply it"),
    new Option('--smee-kube-config <FILE>', 'the kubeconfig to watch them with'),
    new Option('--smee-kube-api <URL>', "the Kubernetes API server, in place of the kubeconfig's"),
    new Option('--smee-kube-namespace <NAME>', 'watch only this namespace (default: all)').argParser(
      matching(/^[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/, 'Give one namespace, in lower case, such as tink-system.'),
    ),
  ];
}
