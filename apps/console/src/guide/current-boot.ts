import type { Boot, Machine } from '@bootline/contract/client';

/** A machine's latest boot, unless it is from before the machine was given its image, and has got nowhere since. */
export function bootSinceArming<Latest extends Pick<Boot, 'startedAt' | 'lastEventAt' | 'stage'>>(
  { bootOnce, bootOnceArmedAt: armedAt }: Pick<Machine, 'bootOnce' | 'bootOnceArmedAt'>,
  latest: Latest | undefined,
): Latest | undefined {
  if (!latest || !bootOnce || !armedAt || latest.startedAt >= armedAt) return latest;
  // Firmware that was still asking gets its answer within the same boot.
  return latest.lastEventAt > armedAt && latest.stage !== 'asked' ? latest : undefined;
}
