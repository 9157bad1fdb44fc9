import { cidrContains } from '@bootline/dhcp';
import {
  findLoaders,
  firmwareFor,
  inspectProgram,
  programWarnings,
  readSignatures,
  readVendorCertificates,
  trustWarning,
} from '@bootline/media';
import {
  DEFAULT_NETWORK_SETTINGS,
  emptySnapshot,
  type ImageContent,
  type PolicyNetwork,
  type Snapshot,
  type StoredImage,
} from '@bootline/policy';
import { cmdlineProblem, loaderFor } from '@bootline/pxe';
import { checkTemplate } from '@bootline/templates';
import { UsageError } from '../errors.ts';
import type { NetworkSettings } from '../network-settings.ts';
import type { BootFlags } from './command.ts';

type LinuxContent = ImageContent & { boot: { kind: 'linux' } };

/** One open image, or none where an API names them, and a network for each served subnet. The warnings say what will not boot. */
export async function fixedSnapshot(
  content: LinuxContent | undefined,
  settings: NetworkSettings,
  flags: BootFlags,
): Promise<{ snapshot: Snapshot; warnings: string[] }> {
  const loaders = (await findLoaders(settings.loaderDirs)).map(({ id, path }) => ({ id, source: path }));
  const base = { ...emptySnapshot(), networks: networksOf(settings, flags), loaders };
  if (!content) {
    const none = 'No boot loader was found. Install iPXE, or name its folder with --loader-dir.';
    return { snapshot: base, warnings: loaders.length === 0 ? [none] : [] };
  }
  checkCmdline(content);
  const name = content.boot.kernel.replace(/^\d+-/, '');
  const kernel = content.files[0]?.source ?? '';
  const program = await inspectProgram(kernel);
  const fits = firmwareFor(program, 'kernel');
  const warnings = programWarnings(name, program, 'kernel').map(({ message }) => message);

  for (const firmware of fits) {
    const chain = loaderFor(firmware, flags.chain);
    const missing = chain?.needs.filter(({ id }) => !loaders.some((loader) => loader.id === id)) ?? [];
    if (missing.length > 0) {
      warnings.push(
        `${firmware} machines need ${missing.map((slot) => slot.name).join(' and ')}. Install it, or name its folder with --loader-dir.`,
      );
    }
    const shim = chain?.first.program === 'shim' ? loaders.find(({ id }) => id === chain.first.id) : undefined;
    const distrust =
      shim &&
      trustWarning(name, await readSignatures(kernel), {
        vendorCertificates: await readVendorCertificates(shim.source),
      });
    if (distrust) warnings.push(distrust.message);
  }

  const image: StoredImage = {
    ...{ id: 'kernel', serial: 1, version: 1, name, enabled: true, broken: false, installer: false },
    ...{ kind: 'linux', access: 'open', chain: null, others: {}, fits, content },
  };
  return {
    snapshot: { ...base, images: [image] },
    warnings,
  };
}

function checkCmdline({ boot, files }: LinuxContent): void {
  const fault = checkTemplate('cmdline', boot.cmdline, { answers: [], files: files.map(({ path }) => path) })?.message;
  // What a template tag gives is always safe to pass on, so only the text around the tags is in question.
  const problem = fault ?? cmdlineProblem(boot.cmdline.replace(/\{\{.*?\}\}|\{%.*?%\}/gs, 'x').replace(/\s+/g, ' '));
  if (problem) throw new UsageError(`--cmdline: ${problem}`);
}

function networksOf(
  { links, mode = 'proxy', pool }: NetworkSettings,
  { chain, router, dns = [] }: BootFlags,
): PolicyNetwork[] {
  const subnets = new Set(links.flatMap(({ addresses }) => addresses.map(({ cidr }) => cidr)));
  return [...subnets].map((cidr) => {
    const own = pool && cidrContains(cidr, pool.first) ? pool : null;
    return {
      ...DEFAULT_NETWORK_SETTINGS,
      ...{ id: cidr, cidr, chain, dns, pool: own },
      mode: mode === 'pool' && !own ? 'proxy' : mode,
      router: router && cidrContains(cidr, router) ? router : null,
      // A kernel is nothing that a Mac could NetBoot.
      services: { ...DEFAULT_NETWORK_SETTINGS.services, bsdp: false },
    };
  });
}
