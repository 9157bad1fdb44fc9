import { startOfBoot } from '../boot-id.ts';
import { clock } from '../clock.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { Grant } from './grants.ts';
import type { Requester } from './location.ts';

const DAY_MS = 24 * 60 * 60 * 1000;
/** A Mac reads its root image for as long as it runs, so its grant must outlast any uptime. */
export const GRANT_LIFE_MS = 90 * DAY_MS;
export const PASS_LIFE_MS = DAY_MS;

/** Why this client may not use a grant or a pass. Undefined if it may. */
export function whyNotHolder(
  context: Pick<WorkerContext, 'grants' | 'claims' | 'claim'>,
  { bootId, holder }: Pick<Grant, 'bootId' | 'holder'>,
  { address, now }: Requester,
  lifeMs: number,
): string | undefined {
  if (clock.since(startOfBoot(bootId), now) > lifeMs) return 'its grant has expired.';
  if (context.claims.hasLost(bootId, address)) return `${address} has been given to another machine since.`;
  const claimed = context.claims.of(bootId)?.address;
  if (claimed === address || holder === context.grants.holderOf(address)) return undefined;
  if (claimed ?? holder) return `it was granted to another address than ${address}.`;
  // The machine had no address when it was given the grant, so the first to use it is the machine.
  context.claim({ bootId, address, at: now });
  return undefined;
}
