// A library folder is on one node's disk. The image is everyone's, and each node has its own copy of the bundle, or none.
import { isDeepStrictEqual } from 'node:util';
import type { BundleCopy, Prisma } from '@bootline/database';
import type { Change } from '../changes/changes.service.ts';
import type { ImageRow } from '../images/image-row.ts';

export type Holding = Omit<BundleCopy, 'imageId' | 'nodeId'>;

/** The image as the node with this copy has it. */
export function asHeld<Row extends ImageRow>(row: Row, copy: Holding | undefined): Row {
  if (row.libraryRoot === null || !row.currentVersion) return row;
  if (!copy) return { ...row, realPath: null };
  const { libraryRoot, libraryPath, realPath, problems, spec } = copy;
  return { ...row, libraryRoot, libraryPath, realPath, problems, currentVersion: { ...row.currentVersion, spec } };
}

/** All nodes' copies, as one node sees them while it reads its folders. */
export class Copies {
  private readonly own = new Map<string, BundleCopy>();
  private readonly others = new Map<string, BundleCopy>();

  constructor(
    private readonly change: Change,
    private readonly nodeId: string,
    all: BundleCopy[],
  ) {
    for (const copy of all) (copy.nodeId === nodeId ? this.own : this.others).set(copy.imageId, copy);
  }

  here(imageId: string): Holding | undefined {
    return this.own.get(imageId);
  }

  elsewhere(imageId: string): Holding | undefined {
    return this.others.get(imageId);
  }

  /** False if it is as it was. */
  async keep(imageId: string, holding: Holding): Promise<boolean> {
    const key = { imageId, nodeId: this.nodeId };
    if (isDeepStrictEqual(this.own.get(imageId), { ...key, ...holding })) return false;
    const data = { ...key, ...holding } as Prisma.BundleCopyUncheckedCreateInput;
    await this.change.db.bundleCopy.upsert({ where: { imageId_nodeId: key }, create: data, update: data });
    this.change.touch('images', [imageId]);
    return true;
  }

  async drop(imageId: string): Promise<void> {
    if (!this.own.has(imageId)) return;
    await this.change.db.bundleCopy.deleteMany({ where: { imageId, nodeId: this.nodeId } });
    this.change.touch('images', [imageId]);
  }
}
