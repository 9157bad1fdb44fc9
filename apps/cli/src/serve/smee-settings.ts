import { statSync } from 'node:fs';
import type { NetworkMode } from '@bootline/policy';
import type { Settings } from '@bootline/server';
import { MAX_PATCH_BYTES, type SmeeConfig } from '@bootline/workers';
import { UsageError } from '../errors.ts';
import { apiUrl } from '../outside-settings.ts';
import { pathOf } from '../values.ts';
import { proxySubnetOf } from './flag-values.ts';
import type { ServeFlags } from './flags.ts';
import { type SmeeFlags, smeeOptions } from './smee-flags.ts';

const MODES: Record<SmeeConfig['mode'], NetworkMode> = {
  reservation: 'reserved',
  proxy: 'proxy',
  'auto-proxy': 'proxy',
  disabled: 'off',
};

/** `--mode watch` and `--mode off` still work, so that the same command line can be tried first. */
export function networkModeOf({ mode, smeeMode }: Pick<ServeFlags, 'mode' | 'smeeMode'>): NetworkMode | undefined {
  if (!smeeMode || mode === 'watch' || mode === 'off') return mode;
  if (mode === undefined || mode === MODES[smeeMode]) return MODES[smeeMode];
  throw new UsageError(`--smee-mode ${smeeMode} means --mode ${MODES[smeeMode]}. Leave out --mode ${mode}.`);
}

export function smeeConfigFrom(flags: SmeeFlags): SmeeConfig | undefined {
  const { smeeMode: mode, smeeScriptPatch: scriptPatch } = flags;
  if (!mode) {
    const stray = smeeOptions().find((option) => flags[option.attributeName() as keyof SmeeFlags] !== undefined);
    if (stray) throw new UsageError(`${stray.long} needs --smee-mode: reservation, proxy, auto-proxy or disabled.`);
    return undefined;
  }
  if (mode === 'auto-proxy' && !flags.smeeOsieUrl)
    throw new UsageError('--smee-mode auto-proxy needs --smee-osie-url, which unknown machines boot from.');
  const bytes = Buffer.byteLength(scriptPatch ?? '');
  if (bytes > MAX_PATCH_BYTES)
    throw new UsageError(`--smee-script-patch has ${bytes} bytes, and a loader has room for ${MAX_PATCH_BYTES}.`);
  const proxies = flags.smeeTrustedProxies?.split(/[\s,]+/).filter(Boolean) ?? [];
  return {
    ...{ mode, scriptPatch },
    osieUrl: flags.smeeOsieUrl,
    tinkServer: flags.smeeTinkServer,
    tinkServerTls: flags.smeeTinkServerTls ?? false,
    syslogHost: flags.smeeSyslogHost,
    extraKernelArgs: flags.smeeExtraKernelArgs ?? '',
    retries: flags.smeeScriptRetries ?? 0,
    retrySeconds: flags.smeeScriptRetryDelay ?? 2,
    trustedProxies: proxies.map((text) => proxySubnetOf(text, '--smee-trusted-proxies')),
  };
}

export function kubernetesFrom(flags: SmeeFlags, environment: NodeJS.ProcessEnv): Settings['kubernetes'] {
  const { smeeKube, smeeKubeConfig: file, smeeKubeApi: api, smeeKubeNamespace: namespace } = flags;
  if (!smeeKube && (file ?? api ?? namespace) === undefined) return undefined;
  const inCluster = !!environment.KUBERNETES_SERVICE_HOST;
  if (!inCluster && (file ?? api) === undefined)
    throw new UsageError('Outside a pod, watching Hardware objects needs --smee-kube-config or --smee-kube-api.');
  const configFile = file ? pathOf('--smee-kube-config', file) : undefined;
  if (file !== undefined && !(configFile && statSync(configFile, { throwIfNoEntry: false })?.isFile()))
    throw new UsageError(`--smee-kube-config: "${file}" is not a file. Give the kubeconfig itself.`);
  return { configFile, inCluster, namespace, apiUrl: api === undefined ? undefined : apiUrl('--smee-kube-api', api) };
}
