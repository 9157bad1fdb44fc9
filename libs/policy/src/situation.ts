import { type Facts, macArchitectureOf } from './facts.ts';
import type { IndexedSnapshot } from './indexed-snapshot.ts';
import type { Subject } from './rule-match.ts';
import type { KnownMachine } from './snapshot.ts';

/** Who is asking, and what its record adds to the request's own facts. */
export interface Situation {
  machine: KnownMachine | undefined;
  /** Several known machines could have sent the request. */
  ambiguous: boolean;
  subject: Subject;
  once: { imageId: string; armedAt: number } | undefined;
  installed: boolean;
  /** It has the UUID of an installed PC, and has not given its serial. */
  mayBeInstalled: boolean;
  spent: boolean;
}

export function situationOf(facts: Facts, snapshot: IndexedSnapshot, now: number): Situation {
  const { mac, anonymous, model, uuid, serial, networkId, firmware, lately, query, running } = facts;
  const candidates = snapshot.machinesLike(mac, facts);
  const ambiguous = candidates.length > 1;
  const machine = ambiguous ? undefined : candidates[0];
  const labels = facts.labels ?? (ambiguous || anonymous ? undefined : (machine?.labels ?? []));
  const isMac = macArchitectureOf(firmware) !== undefined;
  const armed = machine?.bootOnce;
  const live = armed && !running && now < armed.expiresAt && lately?.spentArmedAt !== armed.armedAt;
  return {
    machine,
    ambiguous,
    subject: {
      mac,
      anonymous,
      model,
      uuid,
      vendor: isMac ? 'Apple Inc.' : facts.vendor,
      serial,
      networkId,
      firmware,
      labels,
      query,
    },
    once: facts.retrying ?? (live ? armed : undefined),
    // A Mac boots from the network only when someone tells it to, so it cannot loop.
    installed:
      !isMac &&
      !running &&
      (candidates.some(({ installed }) => installed) || snapshot.isInstalledBoard(facts) || lately?.installed === true),
    mayBeInstalled: !isMac && snapshot.mayBeInstalledBoard(facts),
    spent: !isMac && (machine?.spentBootOnce === true || lately?.spentArmedAt !== undefined),
  };
}
