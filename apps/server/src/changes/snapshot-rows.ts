import type { Transaction } from '@bootline/database';
import type { CollectionName, Collections, NetworkMode, Snapshot } from '@bootline/policy';
import { toEntitlement, WITH_IMAGES } from '../entitlements/entitlement-row.ts';
import { toPolicyImage, WITH_VERSION } from '../images/image-row.ts';
import { toMachine, WITH_MACS } from '../machines/machine-row.ts';

type Reader<Item> = (db: Transaction, where: { id?: { in: string[] } }) => Promise<Item[]>;

/** How each part of the snapshot is read from the database, whole or for some ids. */
export const SNAPSHOT_READERS: { [Name in CollectionName]: Reader<Collections[Name]> } = {
  async images(db, where) {
    const rows = await db.image.findMany({ where, include: WITH_VERSION });
    return rows.flatMap((row) => toPolicyImage(row) ?? []);
  },

  async rules(db, where) {
    const rows = await db.entitlement.findMany({ where, include: WITH_IMAGES });
    return rows.map(toEntitlement).map(({ createdAt, ...rule }) => rule);
  },

  // A machine that has only been seen changes no answer, so the workers need not hold it.
  async machines(db, where) {
    const rows = await db.machine.findMany({
      where: { ...where, OR: [{ name: { not: null } }, { labels: { isEmpty: false } }] },
      include: WITH_MACS,
    });
    return rows.map(toMachine).map(({ id, name, macs, model, labels }) => ({ id, name, macs, model, labels }));
  },

  async networks(db, where) {
    const rows = await db.network.findMany({ where });
    return rows.map(({ id, cidr, mode }) => ({ id, cidr, mode: mode as NetworkMode }));
  },
};

export async function readSnapshot(db: Transaction, revision: number): Promise<Snapshot> {
  return {
    revision,
    images: await SNAPSHOT_READERS.images(db, {}),
    rules: await SNAPSHOT_READERS.rules(db, {}),
    machines: await SNAPSHOT_READERS.machines(db, {}),
    networks: await SNAPSHOT_READERS.networks(db, {}),
  };
}
