import type { Transaction } from '@bootline/database';
import { possibleSenders } from '@bootline/policy';
import { DEFAULT_PROBE_MAC } from '@bootline/probe';
import type { Client } from '@bootline/timeline';
import { v7 as timeOrderedId } from 'uuid';
import { owningAny, WITH_MACS } from './machine-row.ts';

type Sighting = Pick<Client, 'mac' | 'model' | 'uuid' | 'test'>;
type Owner = { id: string; model: string | null; uuid: string | null };

export interface Sightings {
  machineIdOf(sighting: Sighting): string | undefined;
  /** What known machines have now said of themselves, by their ids. */
  learned: Map<string, { model?: string; uuid?: string }>;
}

/** Finds the machine behind each request, and records those that are seen for the first time. */
export async function recordSightings(db: Transaction, sightings: Sighting[]): Promise<Sightings> {
  const macs = [...new Set(sightings.map(({ mac }) => mac))];
  const owners = new Map(macs.map((mac) => [mac, [] as Owner[]]));
  for (const machine of await db.machine.findMany({ where: owningAny(macs), include: WITH_MACS })) {
    for (const { mac } of machine.macs) owners.get(mac)?.push(machine);
  }
  const sendersOf = (sighting: Sighting): readonly Owner[] => possibleSenders(owners.get(sighting.mac) ?? [], sighting);

  const newcomers: (Owner & Sighting)[] = [];
  const learned: Sightings['learned'] = new Map();
  for (const sighting of sightings) {
    const [sender, rival] = sendersOf(sighting);
    if (!sender) {
      const newcomer = { id: timeOrderedId(), ...sighting };
      newcomers.push(newcomer);
      owners.get(sighting.mac)?.push(newcomer);
      continue;
    }
    // The probe may borrow a real machine's MAC address, and must not say what that machine is.
    if (rival || (sighting.test && !isProbe(sighting.mac))) continue;
    for (const trait of ['model', 'uuid'] as const) {
      const value = sighting[trait];
      if (!value || sender[trait] !== null) continue;
      sender[trait] = value;
      learned.set(sender.id, { ...learned.get(sender.id), [trait]: value });
    }
  }

  const rows = newcomers.map(({ id, mac, model, uuid }) => ({
    id,
    model,
    uuid,
    name: isProbe(mac) ? 'Test machine' : null,
  }));
  await db.machine.createMany({ data: rows });
  await db.machineMac.createMany({ data: newcomers.map(({ id, mac }) => ({ machineId: id, mac })) });

  return {
    learned,
    machineIdOf(sighting) {
      const [sender, rival] = sendersOf(sighting);
      return rival ? undefined : sender?.id;
    },
  };
}

/** The probes' own addresses differ only in their last byte. */
const isProbe = (mac: string): boolean => mac.startsWith(DEFAULT_PROBE_MAC.slice(0, -2));
