/** What tells machines apart. Null or undefined means that it is not known. */
export interface Identity {
  model?: string | null;
  uuid?: string | null;
}

/**
 * Which of the machines that own a request's MAC address could have sent it. A MAC is not a machine:
 * one Ethernet adapter visits many, so another UUID or another model is another machine.
 */
export function possibleSenders<Machine extends Identity>(
  owners: readonly Machine[],
  request: Identity,
): readonly Machine[] {
  let senders = owners;
  for (const trait of ['uuid', 'model'] as const) {
    const wanted = request[trait]?.toLowerCase();
    if (!wanted) continue;
    const same = senders.filter((machine) => machine[trait]?.toLowerCase() === wanted);
    senders = same.length > 0 ? same : senders.filter((machine) => !machine[trait]);
  }
  return senders;
}
