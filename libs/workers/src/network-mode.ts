import type { IndexedSnapshot, NetworkMode } from '@bootline/policy';
import type { WorkerConfig } from './config.ts';

/** A network that is not in the snapshot gets no answers. */
export function modeOf(cidr: string, snapshot: IndexedSnapshot, config: Pick<WorkerConfig, 'forcedMode'>): NetworkMode {
  return config.forcedMode ?? snapshot.networkAt(cidr)?.mode ?? 'off';
}
