import { lookup } from 'node:dns/promises';
import { readKnownLinks, readNamedInterfaces, type Settings } from '@bootline/server';
import { Failure, UsageError } from '../errors.ts';
import { networkSettingsFrom } from '../network-settings.ts';
import { folderOf, outsideSettingsFrom } from '../outside-settings.ts';
import { inPackage, PROGRAM, version } from '../package.ts';
import { pathOf } from '../values.ts';
import type { ServeFlags } from './flags.ts';
import { nodeSettingsFrom } from './node-flags.ts';
import { signInSettingsFrom } from './sign-in-settings.ts';
import { logSettingsFrom, otlpSettingsFrom } from './signal-settings.ts';
import { kubernetesFrom, networkModeOf, smeeConfigFrom } from './smee-settings.ts';
import { withSmeeVariables } from './smee-variables.ts';
import { storeSettingsFrom } from './store-settings.ts';
import { tftpConfigFrom } from './tftp-settings.ts';

const MIN_TOKEN_LENGTH = 24;

/** Checks everything that can be checked before anything starts. */
export async function settingsFrom(given: ServeFlags, environment: NodeJS.ProcessEnv): Promise<Settings> {
  const { flags } = withSmeeVariables(given, environment);
  const dataDir = pathOf('--data', flags.data);
  const libraries = [...new Set(flags.library.map((path) => pathOf('--library', path)))];
  // pybootd's file is read against the interfaces that the flags name.
  const interfacesFixed = flags.interface.length > 0 || flags.pybootd !== undefined;
  const stored = interfacesFixed ? [] : readNamedInterfaces(dataDir);
  return {
    version,
    command: commandFor(dataDir),
    interfacesFixed,
    dataDir,
    databaseUrl: environment.DATABASE_URL || undefined,
    store: storeSettingsFrom(flags, environment),
    adminToken: adminTokenOf(environment),
    node: nodeSettingsFrom(flags, environment),
    listen: flags.listen,
    ...signInSettingsFrom(flags, environment),
    ...networkSettingsFrom({ ...flags, mode: networkModeOf(flags) }, readKnownLinks(dataDir), stored),
    graceMs: flags.grace,
    libraries,
    sourceFiles: [...new Set(flags.source.map((path) => pathOf('--source', path)))],
    tftp: await tftpConfigFrom(flags, libraries),
    netboot: {
      priority: flags.serverPriority,
      rootProtocol: flags.rootProtocol,
      rootUrl: flags.rootUrl && (await withAddress(flags.rootUrl)),
      nfsRoot: flags.nfsRoot && {
        address: await addressOf('--nfs-root', flags.nfsRoot.host),
        path: flags.nfsRoot.path,
      },
      shadowUrl: flags.shadowUrl,
    },
    advertise: flags.advertise,
    matchbox: {
      routes: flags.matchbox,
      assets:
        flags.matchboxAssets === undefined ? undefined : folderOf('--matchbox-assets', flags.matchboxAssets).realPath,
    },
    outside: { ...outsideSettingsFrom(flags), smee: smeeConfigFrom(flags) },
    kubernetes: kubernetesFrom(flags, environment),
    log: logSettingsFrom(flags),
    otlp: otlpSettingsFrom(flags, environment),
    program: PROGRAM,
  };
}

/** Under sudo, the default data folder could be another. */
function commandFor(dataDir: string): string[] {
  const given = process.argv.slice(2);
  const data = given.includes('--data') ? [] : ['--data', dataDir];
  return [process.execPath, inPackage('apps/cli/bin/bootline.js'), ...given, ...data];
}

function adminTokenOf(environment: NodeJS.ProcessEnv): string | undefined {
  const token = environment.BOOTLINE_ADMIN_TOKEN?.trim();
  if (!token || token.length >= MIN_TOKEN_LENGTH) return token || undefined;
  throw new UsageError(
    `BOOTLINE_ADMIN_TOKEN has ${token.length} characters and needs ${MIN_TOKEN_LENGTH} or more. ` +
      'Make one with `openssl rand -hex 24`.',
  );
}

async function withAddress(url: URL): Promise<string> {
  const resolved = new URL(url);
  resolved.hostname = await addressOf('--root-url', url.hostname);
  return resolved.href;
}

/** A Mac's kernel cannot look up names. */
async function addressOf(flag: string, host: string): Promise<string> {
  const found = await lookup(host, 4).catch(() => undefined);
  if (found?.family === 4) return found.address;
  throw new Failure(`${flag}: no IPv4 address was found for ${host}. Check the name, or give the address itself.`);
}
