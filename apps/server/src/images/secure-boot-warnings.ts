import type { Image, Problem } from '@bootline/contract';
import { PrismaClient } from '@bootline/database';
import { trustWarning } from '@bootline/media';
import { LOADERS } from '@bootline/pxe';
import { Injectable } from '@nestjs/common';
import { SnapshotService } from '../changes/snapshot.service.ts';
import { Announcements } from '../common/announcements.ts';
import { detailsInUse, type LoaderDetails } from '../loaders/loader-row.ts';
import { type ImageRow, storedSpecOf, toImage } from './image-row.ts';

const SHIMS = LOADERS.filter(({ program }) => program === 'shim');

/** Adds these warnings as an image is read, so they follow loaders, networks and machines without a write. */
@Injectable()
export class SecureBootWarnings {
  constructor(
    private readonly prisma: PrismaClient,
    private readonly snapshot: SnapshotService,
    announcements: Announcements,
  ) {
    announcements.on('change', (resource) => {
      if (resource !== 'loaders' && resource !== 'networks') return;
      if (snapshot.current.images.some(({ kind }) => kind !== 'nbi')) announcements.emit('change', 'images');
    });
  }

  async present(row: ImageRow): Promise<Image> {
    return (await this.presenterFor([row]))(row);
  }

  /** Reads what the warnings depend on once, for a whole page. */
  async presenterFor(rows: ImageRow[]): Promise<(row: ImageRow) => Image> {
    if (!rows.some((row) => storedSpecOf(row)?.signed)) return toImage;
    const inUse = await this.isInUse();
    const loaders = await this.prisma.loader.findMany({ where: { id: { in: SHIMS.map(({ id }) => id) } } });
    const shims = new Map(loaders.map((loader) => [loader.id, detailsInUse(loader)]));
    return (row) => {
      const image = toImage(row);
      if (!inUse && image.chain !== 'secure-boot') return image;
      return { ...image, problems: [...image.problems, ...warningsFor(row, image, shims)] };
    };
  }

  private async isInUse(): Promise<boolean> {
    if (this.snapshot.current.networks.some(({ chain }) => chain === 'secure-boot')) return true;
    return (await this.prisma.machine.findFirst({ where: { chain: 'secure-boot' }, select: { id: true } })) !== null;
  }
}

function warningsFor(row: ImageRow, { fits }: Image, shims: Map<string, LoaderDetails | undefined>): Problem[] {
  const signed = storedSpecOf(row)?.signed;
  // Only an unrecognised file fits several kinds of UEFI, and it is unsigned for them all.
  const slot = SHIMS.find(({ firmware }) => fits.some((fit) => fit === firmware));
  const warning = signed && slot && trustWarning(signed.path, signed.signatures, shims.get(slot.id));
  return warning ? [warning] : [];
}
