import type { Entitlement, MachineEntry } from '@bootline/contract';
import { Prisma, type Transaction } from '@bootline/database';
import { parseCidr } from '@bootline/dhcp';
import { jsonRows } from '../common/json-rows.ts';
import { toEntitlement, WITH_IMAGES } from '../entitlements/entitlement-row.ts';
import { type ImageRow, WITH_VERSION } from '../images/image-row.ts';
import { type StoredNetwork, toStoredNetwork } from '../networks/network-row.ts';
import { byText, imageEntries, keysOf, machineEntry, networkEntry, ruleEntry } from './entries.ts';
import type { Configuration } from './read-file.ts';

export type StoredMachine = Required<MachineEntry> & { id: string; source?: string | null };

/** Everything that a configuration file speaks of. */
export interface Stored {
  networks: StoredNetwork[];
  images: ImageRow[];
  rules: Entitlement[];
  adapters: string[];
  machines: StoredMachine[];
}

export async function readStored(db: Transaction): Promise<Stored> {
  return { ...(await readSite(db)), machines: await readMachines(db) };
}

export async function readSite(db: Transaction): Promise<Omit<Stored, 'machines'>> {
  const rules = await db.entitlement.findMany({ include: WITH_IMAGES, orderBy: [{ position: 'asc' }, { id: 'asc' }] });
  return {
    networks: await readNetworks(db),
    images: await readImages(db),
    rules: rules.map(toEntitlement),
    adapters: (await db.sharedAdapter.findMany()).map(({ id }) => id).sort(byText),
  };
}

export async function readNetworks(db: Transaction): Promise<StoredNetwork[]> {
  const start = ({ cidr }: StoredNetwork): number => parseCidr(cidr)?.first ?? 0;
  return (await db.network.findMany()).map(toStoredNetwork).sort((a, b) => start(a) - start(b));
}

export function readImages(db: Transaction): Promise<ImageRow[]> {
  return db.image.findMany({ include: WITH_VERSION, orderBy: { serial: 'asc' } });
}

function readMachines(db: Transaction): Promise<StoredMachine[]> {
  return jsonRows<StoredMachine>(
    db,
    Prisma.sql`
      SELECT id, name, address, labels, vendor, model, serial, uuid, chain, dhcp, netboot, source,
        ARRAY(SELECT mac FROM machine_macs WHERE machine_id = machines.id ORDER BY mac COLLATE "C") AS macs
      FROM machines`,
    Prisma.sql`id`,
  );
}

/** The order depends on no id, collation or locale, so two servers that hold the same give the same. */
export function toConfiguration({ networks, images, rules, adapters, machines }: Stored): Configuration {
  const entries = imageEntries(images);
  const keys = keysOf(entries, networks);
  const namelessLast = (a: MachineEntry, b: MachineEntry): number =>
    Number(!a.name) - Number(!b.name) ||
    byText(a.name ?? '', b.name ?? '') ||
    byText(a.macs.join(), b.macs.join()) ||
    byText(JSON.stringify(a), JSON.stringify(b));
  return {
    networks: networks.map(networkEntry),
    images: [...entries.values()],
    entitlements: rules.map((rule) => ruleEntry(rule, keys)),
    sharedAdapters: adapters,
    // A copy of a watched source's machine would be refused after the source's next edit, or outlive its entry there.
    machines: machines
      .filter(({ source }) => !source)
      .map(machineEntry)
      .sort(namelessLast),
  };
}
