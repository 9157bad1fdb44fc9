import type { ImageVersion as VersionRow, Prisma, Transaction } from '@bootline/database';
import { clock } from '@bootline/workers';
import type { Change } from '../../changes/changes.service.ts';
import { Problem } from '../../http/problem.ts';
import { asOfVersion, type ImageRow, WITH_VERSION } from '../image-row.ts';
import type { VersionSpec } from '../stored-spec.ts';

/** How many versions are kept besides the current one. Older ones give up their files, unless somebody needs them. */
const KEPT_VERSIONS = 5;
/** A machine that was last heard from this long ago may still come back for its files. */
const RECENT_BOOT_MS = 24 * 3_600_000;

export function refuseLibraryBundle({ name, libraryRoot, libraryPath }: ImageRow): void {
  if (libraryRoot === null) return;
  throw new Problem(
    409,
    `"${name}" is a bundle in a library folder, served as it lies, so it has no versions to choose. ` +
      `Change ${libraryPath} in place, or upload the bundle as an image of its own.`,
  );
}

export async function findVersion(db: Transaction, image: ImageRow, number: number): Promise<VersionRow> {
  refuseLibraryBundle(image);
  const kept = await db.imageVersion.findMany({ where: { imageId: image.id }, orderBy: { number: 'asc' } });
  const version = kept.find((each) => each.number === number);
  if (version) return version;
  const numbers = kept.map((each) => each.number).join(', ');
  throw new Problem(404, `"${image.name}" has no version ${number}. These are kept: ${numbers}.`);
}

export async function addVersion(db: Transaction, imageId: string, spec: VersionSpec): Promise<VersionRow> {
  const kept = await db.imageVersion.aggregate({ where: { imageId }, _max: { number: true } });
  // A boot's grant names its version by number, so a removed version's number must not come to mean other files.
  const booted = await db.boot.aggregate({ where: { imageId }, _max: { imageVersion: true } });
  const { expiredVersion } = await db.image.findUniqueOrThrow({ where: { id: imageId } });
  const files = [...spec.files, ...('disc' in spec && spec.disc ? [spec.disc.index] : [])];
  return db.imageVersion.create({
    data: {
      imageId,
      number: Math.max(kept._max.number ?? 0, booted._max.imageVersion ?? 0, expiredVersion) + 1,
      spec: spec as unknown as Prisma.InputJsonObject,
      files: { createMany: { data: files.map(({ id, path }) => ({ fileId: id, path })) } },
    },
  });
}

/** Promotes or rolls back. The version's trial ends, since everybody now has it. */
export async function makeCurrent({ db, touch }: Change, image: ImageRow, version: VersionRow): Promise<ImageRow> {
  if (version.id === image.currentVersionId) return image;
  const trial = { imageId: image.id, version: version.number };
  touch(
    'machines',
    (await db.trial.findMany({ where: trial })).map(({ machineId }) => machineId),
  );
  await db.trial.deleteMany({ where: trial });
  const { installer, problems } = asOfVersion(image, version);
  const { bsdpId } = version.spec as { bsdpId?: number | null };
  const data = {
    ...{ installer, bsdpId },
    problems: problems as Prisma.InputJsonArray,
    currentVersionId: version.id,
    previousVersion: image.currentVersion?.number,
  };
  return db.image.update({ where: { id: image.id }, data, include: WITH_VERSION });
}

export async function pruneVersions(db: Transaction, image: ImageRow): Promise<void> {
  if (image.libraryRoot !== null) return;
  const imageId = image.id;
  const old = await db.imageVersion.findMany({
    where: { imageId, currentOf: null },
    orderBy: { number: 'desc' },
    select: { number: true },
    skip: KEPT_VERSIONS,
  });
  if (old.length === 0) return;
  const tried = await db.trial.groupBy({ by: 'version', where: { imageId } });
  const booted = await db.boot.groupBy({
    by: 'imageVersion',
    where: { imageId, lastEventAt: { gt: new Date(clock.surelyAgo(RECENT_BOOT_MS)) } },
  });
  const needed = [
    image.previousVersion,
    ...tried.map((each) => each.version),
    ...booted.map((each) => each.imageVersion),
  ];
  const unneeded = old.map(({ number }) => number).filter((number) => !needed.includes(number));
  await dropVersions(db, { imageId, number: { in: unneeded } });
}

/** Their files' day of grace begins now. */
export async function dropVersions(db: Transaction, where: Prisma.ImageVersionWhereInput): Promise<void> {
  await db.file.updateMany({ where: { uses: { some: { version: where } } }, data: { usedAt: new Date() } });
  await db.imageVersion.deleteMany({ where });
}
