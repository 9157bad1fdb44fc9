import type { Transaction } from '@bootline/database';
import type { CollectionName, Collections, Snapshot, SnapshotEdits } from '@bootline/policy';
import { toEntitlement, WITH_IMAGES } from '../entitlements/entitlement-row.ts';
import { storedPath } from '../files/stored-path.ts';
import { toPolicyImage, WITH_HISTORY } from '../images/image-row.ts';
import { asHeld } from '../library/bundle-copies.ts';
import { detailsOf } from '../loaders/loader-row.ts';
import { readKnownMachines } from '../machines/known-machine.ts';
import { toPolicyNetwork } from '../networks/network-row.ts';
import { MIRRORS, type Touched } from './resources.ts';

/** With `nodeId`, it reads what that node can serve. */
type Reader<Item> = (db: Transaction, where: { id?: { in: string[] } }, nodeId?: string) => Promise<Item[]>;

/** How each part of the snapshot is read from the database, whole or for some ids. */
export const SNAPSHOT_READERS: { [Name in CollectionName]: Reader<Collections[Name]> } = {
  async images(db, where, nodeId) {
    const rows = await db.image.findMany({ where, include: { ...WITH_HISTORY, copies: { where: { nodeId } } } });
    return rows.flatMap((row) => toPolicyImage(asHeld(row, row.copies[0])) ?? []);
  },

  async rules(db, where) {
    const rows = await db.entitlement.findMany({ where, include: WITH_IMAGES });
    return rows.map(toEntitlement).map(({ createdAt, ...rule }) => rule);
  },

  // A machine that has only been seen changes no answer, so the workers need not hold it.
  machines: (db, where) => readKnownMachines(db, where.id?.in),

  adapters: (db, where) => db.sharedAdapter.findMany({ where }),

  sources: (db, where) => db.sourceGap.findMany({ where }) as Promise<Collections['sources'][]>,

  siblings: (db, where, nodeId) =>
    db.node.findMany({ where: { ...where, NOT: { id: nodeId } }, select: { id: true, addresses: true } }),

  async brake(db, where) {
    const rows = await db.brake.findMany({ where });
    return rows.map(({ id, paused, limit, releasedAt }) => ({ id, paused, limit, releasedAt: releasedAt?.getTime() }));
  },

  async networks(db, where) {
    const rows = await db.network.findMany({ where });
    return rows.map(toPolicyNetwork);
  },

  async loaders(db, where, nodeId) {
    const rows = await db.loader.findMany({ where, include: { file: true } });
    return rows.flatMap((row) => {
      const { id, file } = row;
      const foundPath = nodeId ? detailsOf(row).foundOn?.[nodeId]?.path : row.foundPath;
      const source = file ? storedPath(file.sha256) : foundPath;
      return source ? [{ id, source }] : [];
    });
  },
};

export async function readSnapshot(db: Transaction, revision: number, nodeId?: string): Promise<Snapshot> {
  return {
    revision,
    images: await SNAPSHOT_READERS.images(db, {}, nodeId),
    rules: await SNAPSHOT_READERS.rules(db, {}),
    machines: await SNAPSHOT_READERS.machines(db, {}),
    networks: await SNAPSHOT_READERS.networks(db, {}),
    loaders: await SNAPSHOT_READERS.loaders(db, {}, nodeId),
    adapters: await SNAPSHOT_READERS.adapters(db, {}),
    sources: await SNAPSHOT_READERS.sources(db, {}),
    brake: await SNAPSHOT_READERS.brake(db, {}),
    siblings: await SNAPSHOT_READERS.siblings(db, {}, nodeId),
  };
}

/** Reading the rows back, rather than trusting the caller, means that the snapshot cannot drift from the tables. */
export async function readEdits(db: Transaction, touched: Touched, nodeId: string): Promise<SnapshotEdits> {
  const edits: [CollectionName, { put: unknown[]; remove: string[] }][] = [];
  for (const [resource, ids] of touched) {
    const collection = MIRRORS[resource];
    if (!collection) continue;
    const put = await SNAPSHOT_READERS[collection](db, { id: { in: [...ids] } }, nodeId);
    const present = new Set(put.map(({ id }) => id));
    edits.push([collection, { put, remove: [...ids].filter((id) => !present.has(id)) }]);
  }
  return Object.fromEntries(edits) as SnapshotEdits;
}

/** The edits that make one snapshot into another. */
export function editsBetween(before: Snapshot, { revision, ...after }: Snapshot): SnapshotEdits {
  const edits = (Object.entries(after) as [CollectionName, { id: string }[]][]).map(([name, put]) => {
    const present = new Set(put.map(({ id }) => id));
    return [name, { put, remove: before[name].map(({ id }) => id).filter((id) => !present.has(id)) }];
  });
  return Object.fromEntries(edits) as SnapshotEdits;
}
