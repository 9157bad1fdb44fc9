import type { Transaction } from '@bootline/database';
import { Problem } from '../../http/problem.ts';
import type { ImageRow } from '../image-row.ts';

/** The low 16 bits of an id are the plist's Index. The rest say what kind of image it is. */
const INDEXES = 0x10000;
/** Macs take a higher index to mean the same image on every server. */
const LAST_LOCAL_INDEX = 4095;

interface Assigned {
  bsdpId: number | null;
  index: number | null;
  /** For the verdict, when the plist's index could not be used. */
  note?: string;
}

/** A Mac remembers an image by its id alone. So an image keeps the one that it has, and a new one shares nobody's. */
export async function assignBsdpId(db: Transaction, wanted: number | null, image?: ImageRow): Promise<Assigned> {
  const assigned = (bsdpId: number): Assigned => ({ bsdpId, index: bsdpId % INDEXES });
  if (image && image.bsdpId !== null) return assigned(Number(image.bsdpId));
  if (wanted === null) return { bsdpId: null, index: null };

  const others = await db.image.findMany({ where: { bsdpId: { not: null } }, select: { name: true, bsdpId: true } });
  const holder = others.find(({ bsdpId }) => Number(bsdpId) === wanted);
  if (!holder) return assigned(wanted);
  const taken = new Set(others.map(({ bsdpId }) => Number(bsdpId) % INDEXES));
  // From the top, where a bundle that is later copied into a library is least likely to be.
  for (let index = LAST_LOCAL_INDEX; index > 0; index--) {
    if (taken.has(index)) continue;
    const note = `Its index, ${wanted % INDEXES}, is used by "${holder.name}", so it was given ${index}.`;
    return { ...assigned(wanted - (wanted % INDEXES) + index), note };
  }
  throw new Problem(409, `Its index is used by "${holder.name}", and no other is free. Remove a bundle first.`);
}
