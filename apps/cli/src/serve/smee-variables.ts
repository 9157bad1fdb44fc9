// Smee's own variables, so that its unit or manifest keeps working. A flag or a BOOTLINE_ variable wins over each.
import { InvalidArgumentError } from 'commander';
import { UsageError } from '../errors.ts';
import { ipv4Address } from '../values.ts';
import { type ServeFlags, serveOptions } from './flags.ts';

const FLAGS: Record<string, keyof ServeFlags> = {
  SMEE_DHCP_MODE: 'smeeMode',
  SMEE_OSIE_URL: 'smeeOsieUrl',
  SMEE_TINK_SERVER: 'smeeTinkServer',
  SMEE_TINK_SERVER_TLS: 'smeeTinkServerTls',
  SMEE_DHCP_SYSLOG_IP: 'smeeSyslogHost',
  SMEE_EXTRA_KERNEL_ARGS: 'smeeExtraKernelArgs',
  SMEE_IPXE_SCRIPT_RETRIES: 'smeeScriptRetries',
  SMEE_IPXE_SCRIPT_RETRY_DELAY: 'smeeScriptRetryDelay',
  SMEE_IPXE_SCRIPT_PATCH: 'smeeScriptPatch',
  SMEE_TRUSTED_PROXIES: 'smeeTrustedProxies',
  SMEE_HTTP_PORT: 'httpPort',
  SMEE_TFTP_PORT: 'tftpPort',
  SMEE_SYSLOG_PORT: 'syslogPort',
};
const KUBE_FLAGS: Record<string, keyof ServeFlags> = {
  SMEE_BACKEND_KUBE_CONFIG: 'smeeKubeConfig',
  SMEE_BACKEND_KUBE_API: 'smeeKubeApi',
  SMEE_BACKEND_KUBE_NAMESPACE: 'smeeKubeNamespace',
};
/** Kubernetes sets these for a Service named smee. */
const SERVICE_LINK = /^SMEE_(SERVICE_|PORT(_|$))/;

/** The flags with what the variables add, and the names of the variables that mean nothing here. */
export function withSmeeVariables(
  given: ServeFlags,
  environment: NodeJS.ProcessEnv,
): { flags: ServeFlags; unused: string[] } {
  if (!given.smeeMode && !environment.SMEE_DHCP_MODE?.trim()) return { flags: given, unused: [] };
  const options = serveOptions();
  const unused = new Set(
    Object.keys(environment).filter(
      (name) => name.startsWith('SMEE_') && !SERVICE_LINK.test(name) && environment[name]?.trim(),
    ),
  );
  function read<Value>(name: string, parse: (text: string) => Value): Value | undefined {
    if (!unused.delete(name)) return undefined;
    try {
      return parse(environment[name]?.trim() ?? '');
    } catch (error) {
      throw error instanceof InvalidArgumentError ? new UsageError(`${name}: ${error.message}`) : error;
    }
  }

  const flags = { ...given };
  const take = (table: typeof FLAGS): void => {
    for (const [name, key] of Object.entries(table)) {
      const option = options.find((each) => each.attributeName() === key);
      const parse = (text: string): unknown =>
        option?.isBoolean() ? truth(text) : (option?.parseArg?.<unknown>(text, undefined) ?? text);
      if (given[key] === undefined) Object.assign(flags, { [key]: read(name, parse) });
      unused.delete(name);
    }
  };
  take(FLAGS);
  if (read('SMEE_DHCP_ENABLED', truth) === false && !given.smeeMode) flags.smeeMode = 'disabled';
  const link = read('SMEE_DHCP_IFACE', String);
  if (link && given.interface.length === 0) flags.interface = [link];
  flags.advertise ??= read('SMEE_DHCP_IP_FOR_PACKET', ipv4Address);

  // Manifests often hold the settings of both back ends, and switch one on.
  const usesFile = read('SMEE_BACKEND_FILE_ENABLED', truth) === true;
  const usesNone = read('SMEE_BACKEND_NOOP_ENABLED', truth) === true;
  const usesKube = read('SMEE_BACKEND_KUBE_ENABLED', truth);
  if (usesFile) {
    const file = read('SMEE_BACKEND_FILE_PATH', String);
    if (!file && given.source.length === 0)
      throw new UsageError('SMEE_BACKEND_FILE_ENABLED needs SMEE_BACKEND_FILE_PATH, the hardware file.');
    if (file) flags.source = [...given.source, file];
  }
  if (usesKube ?? !(usesFile || usesNone)) {
    take(KUBE_FLAGS);
    // Smee watches a cluster unless it is told otherwise. Carrying on without one would make every machine unknown.
    const byDefault = !given.smeeMode || !!environment.KUBERNETES_SERVICE_HOST;
    flags.smeeKube ??= usesKube ?? (flags.source.length === 0 && byDefault);
  }
  return { flags, unused: [...unused].sort() };
}

/** The words that Go's flags take, in any case. */
function truth(text: string): boolean {
  if (/^(1|t|true|0|f|false)$/i.test(text)) return /^[1t]/i.test(text);
  throw new InvalidArgumentError('Give true or false.');
}
