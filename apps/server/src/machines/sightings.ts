import type { Transaction } from '@bootline/database';
import { possibleSenders } from '@bootline/policy';
import { isProbeMac } from '@bootline/probe';
import type { Client } from '@bootline/timeline';
import { v7 as timeOrderedId } from 'uuid';
import { owningAny, WITH_MACS } from './machine-row.ts';

const TRAITS = ['model', 'uuid', 'vendor', 'serial'] as const;

type Sighting = Pick<Client, 'mac' | 'test' | (typeof TRAITS)[number]>;
type Owner = { id: string } & Record<(typeof TRAITS)[number], string | null>;

export interface Sightings {
  machineIdOf(sighting: Sighting): string | undefined;
  /** The machines that were added. */
  newMachineIds: string[];
  /** What known machines have now said of themselves, by their ids. */
  learned: Map<string, Partial<Record<(typeof TRAITS)[number], string>>>;
}

/** Finds the machine behind each request, and records those that are seen for the first time. */
export async function recordSightings(db: Transaction, sightings: Sighting[]): Promise<Sightings> {
  const macs = [...new Set(sightings.map(({ mac }) => mac))];
  const owners = new Map(macs.map((mac) => [mac, [] as Owner[]]));
  for (const machine of await db.machine.findMany({ where: owningAny(macs), include: WITH_MACS })) {
    for (const { mac } of machine.macs) owners.get(mac)?.push(machine);
  }
  const shared = new Set((await db.sharedAdapter.findMany({ where: { id: { in: macs } } })).map(({ id }) => id));
  // A request with nothing to recognise it by goes by its model, or each one would add a machine.
  const sendersOf = (sighting: Sighting): readonly Owner[] =>
    possibleSenders(
      owners.get(sighting.mac) ?? [],
      sighting,
      shared.has(sighting.mac) && Boolean(sighting.uuid ?? sighting.serial),
    );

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
    if (rival || isBorrowed(sighting)) continue;
    for (const trait of TRAITS) {
      const value = sighting[trait];
      if (!value || sender[trait] !== null) continue;
      sender[trait] = value;
      learned.set(sender.id, { ...learned.get(sender.id), [trait]: value });
    }
  }

  const rows = newcomers.map(({ id, mac, model, uuid, vendor, serial }) => ({
    id,
    model,
    uuid,
    vendor,
    serial,
    name: isProbeMac(mac) ? 'Test machine' : null,
  }));
  await db.machine.createMany({ data: rows });
  await db.machineMac.createMany({ data: newcomers.map(({ id, mac }) => ({ machineId: id, mac })) });

  return {
    learned,
    newMachineIds: newcomers.map(({ id }) => id),
    machineIdOf(sighting) {
      const [sender, rival] = sendersOf(sighting);
      return rival ? undefined : sender?.id;
    },
  };
}

/** The probe under a real machine's MAC address. It must change nothing about that machine. */
export const isBorrowed = ({ mac, test }: Pick<Client, 'mac' | 'test'>): boolean => test && !isProbeMac(mac);
