import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Problem } from '@bootline/contract';
import type { Prisma } from '@bootline/database';
import type { Change } from '../changes/changes.service.ts';
import { namingImage } from '../entitlements/entitlement-row.ts';
import { awaitedBundles, declaredBundleOf } from '../images/awaited.ts';
import { type ImageRow, type NbiSpec, specOf, toImage, WITH_VERSION } from '../images/image-row.ts';
import { asHeld, Copies, type Holding } from './bundle-copies.ts';
import { isKin, type LibraryBundle, pairBundles } from './bundle-pairing.ts';
import { reclaimSerial, setSerialAside } from './retired-serials.ts';

const GONE: Problem = {
  severity: 'error',
  message:
    'Its bundle is no longer in a library folder. Put it back and its settings apply again, or forget the image.',
};

export interface Seen {
  bundles: LibraryBundle[];
  /** Every folder could be read. */
  everything: boolean;
  /** Libraries that are empty, perhaps only because their share is not mounted. */
  doubtful: string[];
}

/** Makes the images table say what this node's library folders hold, and leaves alone what only other nodes have. */
export async function syncLibrary(
  change: Change,
  { bundles, everything, doubtful }: Seen,
  nodeId: string,
): Promise<void> {
  const rows = await change.db.image.findMany({
    where: { libraryRoot: { not: null } },
    orderBy: { serial: 'asc' },
    include: WITH_VERSION,
  });
  const uploaded = await change.db.image.findMany({
    where: { kind: 'nbi', libraryRoot: null, currentVersionId: { not: null } },
  });
  const copies = new Copies(change, nodeId, await change.db.bundleCopy.findMany());
  const { present, gone, superseded } = pairBundles(bundles, candidatesFor(bundles, rows, copies), uploaded);
  for (const row of gone) {
    await copies.drop(row.id);
    const other = copies.elsewhere(row.id);
    if (other) {
      const { libraryRoot, libraryPath, realPath, problems } = other;
      const data = { libraryRoot, libraryPath, realPath, problems: problems as Problem[] };
      if (copies.here(row.id)) await change.db.image.update({ where: { id: row.id }, data });
      continue;
    }
    const place = `${row.libraryRoot}/${row.libraryPath}/`;
    const deleted = everything && !doubtful.some((root) => place.startsWith(join(root, '/')));
    await retire(change, row, superseded.has(row) || (deleted && (await isAsFound(change, row))));
  }
  const newcomers = present.filter(({ row }) => !row).map(({ bundle }) => bundle);
  const declarations = pairAwaited(newcomers, await awaitedBundles(change.db));
  for (const { bundle, row } of present) {
    const awaited = declarations.get(bundle);
    const id = (row ?? awaited)?.id ?? (await add(change, bundle, await kinOf(change, bundle, rows)));
    const edited = (await copies.keep(id, holdingOf(bundle))) && copies.here(id) !== undefined;
    const stored = rows.find((each) => each.id === id);
    // Copies differ in their paths and times. Only an edit may speak for all, or nodes would overwrite each other.
    if (stored && (edited || !copies.elsewhere(id))) await refresh(change, stored, bundle);
    else if (awaited) await fill(change, awaited, bundle);
  }
}

/** An image that only other nodes have is this node's too if a bundle here has both its id and its name. */
function candidatesFor(bundles: LibraryBundle[], rows: ImageRow[], copies: Copies): ImageRow[] {
  return rows.flatMap((row) => {
    if (!copies.elsewhere(row.id)) return row;
    if (copies.here(row.id)) return asHeld(row, copies.here(row.id));
    const same = ({ bsdpId, info }: LibraryBundle): boolean =>
      bsdpId === specOf(row)?.bsdpId && info.name === specOf(row)?.info.name;
    return bundles.some(same) ? row : [];
  });
}

function holdingOf(bundle: LibraryBundle): Holding {
  return { ...columnsFrom(bundle), spec: specFrom(bundle) } as unknown as Holding;
}

/** By the folder that a configuration file gave, or else by name. */
function pairAwaited(bundles: LibraryBundle[], awaited: ImageRow[]): Map<LibraryBundle, ImageRow> {
  const pairs = new Map<LibraryBundle, ImageRow>();
  const unclaimed = new Set(awaited);
  for (const fits of [
    (row: ImageRow, { path }: LibraryBundle) => declaredBundleOf(row) === path,
    (row: ImageRow, { path }: LibraryBundle) => basename(declaredBundleOf(row) ?? '') === basename(path),
    (row: ImageRow, bundle: LibraryBundle) => row.name === flagsFrom(bundle).name,
  ]) {
    for (const bundle of bundles) {
      const row = pairs.has(bundle) ? undefined : [...unclaimed].find((each) => fits(each, bundle));
      if (row && unclaimed.delete(row)) pairs.set(bundle, row);
    }
  }
  return pairs;
}

/** What was declared beats the plist, except that an installer is never taken for less. */
async function fill({ db, record }: Change, row: ImageRow, bundle: LibraryBundle): Promise<void> {
  const { _max } = await db.imageVersion.aggregate({ where: { imageId: row.id }, _max: { number: true } });
  const data = {
    ...columnsFrom(bundle),
    ...newVersion(row.id, (_max.number ?? 0) + 1, bundle),
    bsdpId: bundle.bsdpId,
    installer: row.installer || bundle.info.install,
  };
  const filled = await db.image.update({ where: { id: row.id }, data, include: WITH_VERSION });
  record('images', toImage(row), toImage(filled));
}

/** With the images that once had its id: an old build that is put back is as guarded as the one that replaced it. */
async function kinOf({ db }: Change, bundle: LibraryBundle, rows: ImageRow[]): Promise<ImageRow[]> {
  const where = { spec: { path: ['bsdpId'], equals: bundle.bsdpId ?? 0 } };
  const former = new Set(
    (await db.imageVersion.findMany({ where, select: { imageId: true } })).map(({ imageId }) => imageId),
  );
  return rows.filter((row) => isKin(row, bundle) || former.has(row.id));
}

function specFrom({ info, bsdpId, booters, root, loadBalanceAddress, bytes, fingerprint }: LibraryBundle): NbiSpec {
  return { info, bsdpId, booters, root, loadBalanceAddress, bytes, fingerprint };
}

function columnsFrom(
  bundle: LibraryBundle,
): Pick<ImageRow, 'libraryRoot' | 'libraryPath' | 'realPath'> & { problems: Problem[] } {
  const { libraryRoot, path, realDirectory, problems } = bundle;
  return { libraryRoot, libraryPath: path, realPath: realDirectory, problems };
}

/** What the plist says and an administrator can also set. */
function flagsFrom({
  info,
  path,
}: Pick<LibraryBundle, 'info' | 'path'>): Pick<ImageRow, 'name' | 'enabled' | 'installer'> {
  return { name: info.name ?? basename(path), enabled: info.enabled, installer: info.install };
}

/** Bundles start open, but not a copy or a replacement of one that somebody shut machines out of. */
async function add(change: Change, bundle: LibraryBundle, kin: ImageRow[]): Promise<string> {
  const denying = { effect: 'deny', images: { some: { imageId: { in: kin.map(({ id }) => id) } } } };
  const guarded =
    kin.some((row) => row.access === 'restricted' || (!row.enabled && specOf(row)?.info.enabled)) ||
    (kin.length > 0 && (await change.db.entitlement.count({ where: denying })) > 0);
  const access = guarded ? 'restricted' : 'open';
  const serial = await reclaimSerial(change.db, bundle.fingerprint);
  const data = { kind: 'nbi', access, serial, bsdpId: bundle.bsdpId, ...columnsFrom(bundle), ...flagsFrom(bundle) };
  const { id } = await change.db.image.create({ data });
  const row = await change.db.image.update({ where: { id }, data: newVersion(id, 1, bundle), include: WITH_VERSION });
  change.record('images', null, toImage(row));
  return id;
}

async function refresh(change: Change, row: ImageRow, bundle: LibraryBundle): Promise<void> {
  const columns = columnsFrom(bundle);
  const sameContent = isDeepStrictEqual(specOf(row), specFrom(bundle));
  if (sameContent && isDeepStrictEqual({ ...row, ...columns }, row)) return;

  const version = sameContent ? {} : newVersion(row.id, (row.currentVersion?.number ?? 0) + 1, bundle);
  const data = {
    ...columns,
    ...version,
    ...(await editedFlags(change, row, bundle)),
    bsdpId: bundle.bsdpId ?? row.bsdpId,
  };
  const updated = await change.db.image.update({ where: { id: row.id }, data, include: WITH_VERSION });
  change.record('images', toImage(row), toImage(updated));
  change.touch('images', [row.id]);
}

/**
 * The later of an edit in the console and an edit of the plist wins. A plist that cannot be read is no edit:
 * saving it half-way must not switch on an image that an administrator switched off.
 */
async function editedFlags(change: Change, row: ImageRow, bundle: LibraryBundle): Promise<Prisma.ImageUpdateInput> {
  if (bundle.bsdpId === null) return {};
  const now = flagsFrom(bundle);
  const then = await lastReadFlags(change, row);
  return Object.fromEntries(Object.entries(now).filter(([key, value]) => value !== then[key as keyof typeof then]));
}

/** From the last plist that could be read: a scan can catch a bundle while it is being saved or deleted. */
async function lastReadFlags({ db }: Change, row: ImageRow): Promise<ReturnType<typeof flagsFrom>> {
  const lastReadable = await db.imageVersion.findFirst({
    where: { imageId: row.id, spec: { path: ['bsdpId'], gt: 0 } },
    orderBy: { number: 'desc' },
  });
  const { info } = (lastReadable?.spec ?? specOf(row)) as NbiSpec;
  return flagsFrom({ info, path: row.libraryPath ?? '' });
}

function newVersion(imageId: string, number: number, bundle: LibraryBundle): Prisma.ImageUpdateInput {
  const spec = specFrom(bundle) as unknown as Prisma.InputJsonObject;
  return { currentVersion: { create: { imageId, number, spec } } };
}

/** Nobody has restricted, renamed or switched it. */
async function isAsFound(change: Change, row: ImageRow): Promise<boolean> {
  return isDeepStrictEqual({ ...row, ...(await lastReadFlags(change, row)), access: 'open' }, row);
}

/** An image that holds anyone's decision is kept: if its bundle came back as a new image, it would be open to all. */
async function retire({ db, record }: Change, row: ImageRow, disposable: boolean): Promise<void> {
  const isNamed = async (): Promise<boolean> =>
    (await db.entitlement.count({ where: namingImage(row.id) })) +
      (await db.machine.count({ where: { bootOnceId: row.id } })) >
    0;
  if (disposable && !(await isNamed())) {
    await db.image.delete({ where: { id: row.id } });
    await setSerialAside(db, specOf(row)?.fingerprint ?? '', row.serial);
    record('images', toImage(row), null);
  } else if (row.realPath) {
    const data = { realPath: null, problems: [GONE] };
    record(
      'images',
      toImage(row),
      toImage(await db.image.update({ where: { id: row.id }, data, include: WITH_VERSION })),
    );
  }
}
