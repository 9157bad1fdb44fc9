import type { Transaction } from '@bootline/database';
import { possibleSenders } from '@bootline/policy';
import type { Client } from '@bootline/timeline';
import { v7 as timeOrderedId } from 'uuid';
import { lockInstallation } from '../changes/installation-lock.ts';
import { owningAny, WITH_MACS } from './machine-row.ts';

type Sighting = Pick<Client, 'mac' | 'model' | 'test'>;
type Owner = { id: string; model: string | null };

export interface Sightings {
  machineIdOf(sighting: Sighting): string | undefined;
  /** Machines that were entered without a model, and have now named one. */
  learnedModels: Map<string, string>;
}

/** Finds the machine behind each request, and records those that are seen for the first time. */
export async function recordSightings(db: Transaction, sightings: Sighting[]): Promise<Sightings> {
  // Otherwise an administrator adding the same machine just now would end up with two.
  await lockInstallation(db);
  const macs = [...new Set(sightings.map(({ mac }) => mac))];
  const owners = new Map(macs.map((mac) => [mac, [] as Owner[]]));
  for (const machine of await db.machine.findMany({ where: owningAny(macs), include: WITH_MACS })) {
    for (const { mac } of machine.macs) owners.get(mac)?.push(machine);
  }
  const sendersOf = ({ mac, model }: Sighting): readonly Owner[] => possibleSenders(owners.get(mac) ?? [], model);

  const newcomers: (Owner & { mac: string })[] = [];
  const learnedModels = new Map<string, string>();
  for (const sighting of sightings) {
    const { mac, model, test } = sighting;
    const [sender, rival] = sendersOf(sighting);
    if (!sender) {
      const newcomer = { id: timeOrderedId(), mac, model };
      newcomers.push(newcomer);
      owners.get(mac)?.push(newcomer);
    } else if (!rival && sender.model === null && model && !test) {
      sender.model = model;
      learnedModels.set(sender.id, model);
    }
  }

  await db.machine.createMany({ data: newcomers.map(({ id, model }) => ({ id, model })) });
  await db.machineMac.createMany({ data: newcomers.map(({ id, mac }) => ({ machineId: id, mac })) });

  return {
    learnedModels,
    machineIdOf(sighting) {
      const [sender, rival] = sendersOf(sighting);
      return rival ? undefined : sender?.id;
    },
  };
}
