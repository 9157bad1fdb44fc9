// What the workers are told of this run's settings.
import type { NetworkMode } from '@bootline/policy';
import type { Reach, WorkerConfig } from '@bootline/workers';
import { DataFolder } from '../data-folder.ts';
import { Settings } from '../settings.ts';

/** Asking for less is always obeyed, whatever is stored. */
export function forcedModeOf({ mode }: Settings): NetworkMode | undefined {
  return mode === 'off' || mode === 'watch' ? mode : undefined;
}

export function reachOf({ loopbackOnly, ports, interfacesFixed }: Settings): Reach {
  // What was named in the console can be given up only there, so the console has to start.
  return { loopbackOnly, ports, waitsForPorts: !loopbackOnly && !interfacesFixed };
}

export function workerConfigOf(
  settings: Settings,
  { nodeId, path, spoolDir }: DataFolder,
  grantKey: Buffer,
): WorkerConfig {
  const { links, stallAfterMs, graceMs, disabled, tftp, netboot, advertise, matchbox, outside } = settings;
  return {
    ...reachOf(settings),
    ...{ links, stallAfterMs, graceMs, disabled, tftp, netboot, advertise, matchbox, outside, nodeId, spoolDir },
    leaseStore: settings.databaseUrl ? 'database' : 'spool',
    dataDir: path,
    hasStore: settings.store !== undefined,
    grantKey: grantKey.toString('hex'),
    forcedMode: forcedModeOf(settings),
  };
}
