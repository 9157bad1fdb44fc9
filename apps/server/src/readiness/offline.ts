// The checks that need no running server. Nothing here writes a file or sends a packet.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { ReadinessReport } from '@bootline/contract';
import { findLoaders, howToGet, isUsable, scanLibrary } from '@bootline/media';
import { lockHolder } from '@bootline/os';
import {
  DEFAULT_NETWORK_SETTINGS,
  emptySnapshot,
  IndexedSnapshot,
  type PolicyNetwork,
  type Snapshot,
} from '@bootline/policy';
import { LOADERS } from '@bootline/pxe';
import { readSnapshotFile } from '../changes/snapshot-file.ts';
import { counted } from '../common/words.ts';
import { checkMarkerIn, lockFileIn, snapshotFileIn } from '../data-folder.ts';
import { checkClockIsSet } from '../faults/clock-check.ts';
import { checkInterfaces } from '../faults/interface-checks.ts';
import { ignoredFlags, startOf, subnetsOf } from '../networks/link-networks.ts';
import { overlaps } from '../networks/network-checks.ts';
import { warningsOf } from '../networks/network-warnings.ts';
import type { Settings } from '../settings.ts';
import { StartupError } from '../startup-error.ts';
import { endpointsOf, inEffect } from './endpoints.ts';
import { type Finding, passed, splitAdvice, toChecks, toReport } from './finding.ts';
import {
  checkLoaders,
  checkMode,
  checkRouter,
  checkServices,
  type LoaderState,
  NOTHING_HEARD,
} from './network-checks.ts';
import { bindFinding, checkPortNumbers, checkPorts } from './port-checks.ts';
import { checkBrake, checkDisk, checkImages, checkLibrary } from './server-checks.ts';
import { tryBind } from './try-bind.ts';

export async function offlineReport(settings: Settings): Promise<ReadinessReport> {
  const { dataDir, listen } = settings;
  // What the last run served. The database stays shut, since opening it would write to it.
  const saved = (await readSnapshotFile(snapshotFileIn(dataDir)))?.snapshot ?? emptySnapshot();
  const consoleFault = await tryBind({
    service: 'The console',
    protocol: 'TCP',
    address: listen.host,
    port: listen.port,
    flag: '--listen',
    optional: false,
  });
  const checks = toChecks([
    ...checkInterfaces(settings),
    consoleFault ? await bindFinding(consoleFault) : passed('ports', `Free: the console on TCP ${listen.port}.`),
    ...(await checkContents(settings, saved)),
    checkDataFolder(dataDir),
    await checkDisk(nearestExisting(dataDir)),
    ...checkClockIsSet(),
  ]);

  const loaders = await loadersOf(settings, saved);
  const subnets = subnetsOf(settings.links);
  for (const stored of networksOf(settings, saved)) {
    const network = inEffect(stored, settings);
    const link = subnets.find(({ cidr }) => cidr === network.cidr);
    const ignored = link && ignoredFlags(stored, settings);
    const endpoints = endpointsOf(network, settings);
    const faults: Finding[] = [];
    for (const endpoint of endpoints) {
      const fault = await tryBind(endpoint);
      if (fault) faults.push(await bindFinding(fault));
    }
    const findings: Finding[] = [
      ...checkMode(network),
      ...(ignored ? [{ code: 'mode', level: 'warning', ...splitAdvice(ignored) } as const] : []),
      ...warningsOf(network, subnets, []),
      ...checkServices(network),
      ...checkPorts(endpoints, faults, 'Free'),
      ...checkPortNumbers(network, settings),
      ...checkLoaders(network, NOTHING_HEARD, loaders),
      ...checkRouter(network, !link),
    ];
    checks.push(...toChecks(findings, { ...network, name: link?.name ?? network.cidr }));
  }
  return toReport(checks);
}

/** The stored networks, and those that a start would add. One that is not stored yet goes by its subnet. */
function networksOf(settings: Settings, { networks }: Snapshot): PolicyNetwork[] {
  const added = subnetsOf(settings.links)
    .filter(({ cidr }) => !networks.some((network) => overlaps(network.cidr, cidr)))
    .map(({ cidr }) => ({ ...DEFAULT_NETWORK_SETTINGS, id: cidr, cidr, ...startOf(cidr, settings) }));
  return [...networks, ...added];
}

async function checkContents({ libraries }: Settings, saved: Snapshot): Promise<Finding[]> {
  const scans = await Promise.all(libraries.map(async (path) => ({ path, ...(await scanLibrary(path)) })));
  const bundles = scans.flatMap((scan) => scan.bundles);
  const usable = bundles.filter(isUsable).length;
  // The library's bundles were just read afresh.
  const snapshot = new IndexedSnapshot({
    ...saved,
    images: saved.images.filter((image) => image.kind !== 'nbi' || 'files' in image.location),
  });
  return [
    usable > 0 ? passed('images', `${counted(usable, 'bundle')} in the library can be served.`) : checkImages(snapshot),
    ...checkLibrary(
      scans.map((scan) => ({ ...scan, bundles: scan.bundles.length })),
      bundles.map(({ directory, problems }) => ({ name: directory, problems })),
    ),
    checkBrake(snapshot),
  ];
}

async function loadersOf({ loaderDirs, dataDir }: Settings, saved: Snapshot): Promise<LoaderState[]> {
  // A supplied loader's path is relative to the data folder.
  const supplied = saved.loaders.filter(
    ({ source }) => resolve(dataDir, source) !== source && existsSync(resolve(dataDir, source)),
  );
  const present = new Set([...(await findLoaders(loaderDirs)), ...supplied].map(({ id }) => id));
  return LOADERS.map((slot) => ({
    id: slot.id,
    state: present.has(slot.id) ? 'found' : 'missing',
    howToGet: howToGet(slot),
    problems: [],
  }));
}

function checkDataFolder(path: string): Finding {
  const fault = (message: string, fix: string | null): Finding => ({
    code: 'data-folder',
    level: 'error',
    message,
    fix,
  });
  const existing = nearestExisting(path);
  try {
    if (!statSync(existing).isDirectory()) return fault(`${existing} is not a folder.`, 'Give --data a folder.');
    accessSync(existing, constants.R_OK | constants.W_OK | constants.X_OK);
    if (existing !== path) return passed('data-folder', `${path} does not exist yet, and can be made.`);
    checkMarkerIn(path);
    const holder = lockHolder(lockFileIn(path));
    return holder
      ? fault(
          `A Bootline (process ${holder}) is already running on ${path}.`,
          'To check that one, give doctor its --url and a --token. Otherwise stop it, or give --data another folder.',
        )
      : passed('data-folder', `${path} can be written to.`);
  } catch (error) {
    if (!(error instanceof StartupError))
      return fault(
        `The data folder ${path} cannot be used: ${(error as Error).message}.`,
        'Give --data a folder that this user can write to.',
      );
    const { message, fix } = splitAdvice(error.message);
    return fault(message, fix);
  }
}

const nearestExisting = (path: string): string =>
  existsSync(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
