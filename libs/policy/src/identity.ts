/** What tells machines apart. Null or undefined means that it is not known. */
export interface Identity {
  model?: string | null;
  uuid?: string | null;
  serial?: string | null;
}

const TRAITS = ['uuid', 'serial', 'model'] as const;

/**
 * Which of the machines that own a request's MAC address could have sent it. A MAC is not a machine: one Ethernet
 * adapter visits many, so another UUID, serial or model is another machine. On an adapter that is known to be
 * `shared`, a machine must also be recognised by its UUID or serial: a model alone fits its whole batch.
 */
export function possibleSenders<Machine extends Identity>(
  owners: readonly Machine[],
  request: Identity,
  shared = false,
): readonly Machine[] {
  const same = (machine: Machine, trait: keyof Identity): boolean =>
    Boolean(request[trait]) && machine[trait]?.toLowerCase() === request[trait]?.toLowerCase();
  let senders = owners;
  for (const trait of TRAITS) {
    if (senders.length === 0 || !request[trait]) continue;
    const alike = senders.filter((machine) => same(machine, trait));
    senders = alike.length > 0 ? alike : senders.filter((machine) => !machine[trait]);
  }
  return shared ? senders.filter((machine) => same(machine, 'uuid') || same(machine, 'serial')) : senders;
}
