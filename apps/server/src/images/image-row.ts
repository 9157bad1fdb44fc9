import type { Image, Problem } from '@bootline/contract';
import type { ImageVersion as VersionRow, Prisma, Transaction } from '@bootline/database';
import { isUsable, type NbiBundle } from '@bootline/media';
import { macFirmwareOf, type NbiImage, type PolicyImage, type StoredImage } from '@bootline/policy';
import { found } from '../http/problem.ts';
import { contentOf, entriesOf, fieldsOf, type NbiSpec, type StoredSpec, type VersionSpec } from './stored-spec.ts';

export const WITH_VERSION = { currentVersion: true } as const;
export type ImageRow = Prisma.ImageGetPayload<{ include: typeof WITH_VERSION }>;

/** A library bundle's earlier versions cannot be served: its files were changed in place. */
export const WITH_HISTORY = { ...WITH_VERSION, versions: { where: { image: { libraryRoot: null } } } } as const;
type ImageRowWithHistory = Prisma.ImageGetPayload<{ include: typeof WITH_HISTORY }>;

export async function findImage(db: Transaction, id: string): Promise<ImageRow> {
  return found(await db.image.findUnique({ where: { id }, include: WITH_VERSION }), 'image', id);
}

export type { NbiSpec };

/** Undefined for a library bundle, whose files are not stored. */
export function versionSpecOf(row: ImageRow): VersionSpec | undefined {
  return row.libraryRoot === null ? (row.currentVersion?.spec as VersionSpec | undefined) : undefined;
}

/** The image as it would be with this version current. An installer that replaces something else makes it one. */
export function asOfVersion(row: ImageRow, version: VersionRow): ImageRow {
  if (version.id === row.currentVersionId) return row;
  const { problems = [], finding } = version.spec as unknown as VersionSpec;
  const becomesInstaller = Boolean(finding?.installer) && !versionSpecOf(row)?.finding?.installer;
  return {
    ...row,
    currentVersionId: version.id,
    currentVersion: version,
    installer: row.installer || becomesInstaller,
    problems,
  };
}

export function specOf(row: ImageRow): NbiSpec | undefined {
  return row.kind === 'nbi' ? (row.currentVersion?.spec as NbiSpec | undefined) : undefined;
}

export function storedSpecOf(row: ImageRow): StoredSpec | undefined {
  return row.kind === 'nbi' ? undefined : (row.currentVersion?.spec as StoredSpec | undefined);
}

function fitsOf(row: ImageRow): Image['fits'] {
  const macs = (specOf(row)?.info.architectures ?? []).map(macFirmwareOf).filter((firmware) => firmware !== 'unknown');
  const capable: Image['fits'] = storedSpecOf(row)?.fits ?? macs;
  return capable.filter((firmware) => row.firmware.length === 0 || row.firmware.includes(firmware));
}

export function problemsOf(row: Pick<ImageRow, 'problems'>): Problem[] {
  return row.problems as Problem[];
}

/** Without the Secure Boot warnings, which depend on more than the image. */
export function toImage(row: ImageRow): Image {
  const spec = specOf(row);
  const stored = storedSpecOf(row);
  const files = (versionSpecOf(row)?.files ?? []).map(({ id, path, size }) => ({ id, path, size }));
  const details = ({ name, enabled, ...rest }: NbiSpec['info']): Image['nbi'] => rest;
  return {
    id: row.id,
    name: row.name,
    kind: row.kind as Image['kind'],
    enabled: row.enabled,
    access: row.access as Image['access'],
    installer: row.installer,
    problems: problemsOf(row),
    version: row.currentVersion?.number ?? 0,
    previousVersion: row.previousVersion,
    verdict: versionSpecOf(row)?.finding?.verdict ?? null,
    bytes: spec?.bytes ?? files.reduce((sum, { size }) => sum + size, 0),
    library: row.libraryRoot && row.libraryPath ? { root: row.libraryRoot, path: row.libraryPath } : null,
    gone: row.libraryRoot !== null && row.realPath === null,
    nbi: spec ? details({ ...spec.info, type: servedType(row, spec) }) : null,
    firmware: row.firmware as Image['firmware'],
    fits: fitsOf(row),
    chain: row.chain as Image['chain'],
    ...fieldsOf(stored),
    files,
    lastUsedAt: row.lastUsedAt?.toISOString() ?? null,
    createdAt: row.createdAt.toISOString(),
  };
}

export function toPolicyImage(row: ImageRowWithHistory): PolicyImage | undefined {
  const convert = row.kind === 'nbi' ? toNbiImage : toStoredImage;
  const image = convert(row);
  if (!image) return undefined;
  for (const version of row.versions) {
    const other = version.number !== image.version && convert(asOfVersion(row, version));
    if (other) image.others[version.number] = other;
  }
  return image;
}

function toStoredImage(row: ImageRow): StoredImage | undefined {
  const spec = storedSpecOf(row);
  if (!spec) return undefined;
  const { id, name, enabled, access, installer, version, fits, chain, problems } = toImage(row);
  return {
    ...{ id, name, enabled, access, installer, version, fits, chain },
    kind: row.kind as StoredImage['kind'],
    serial: row.serial,
    broken: !isUsable({ problems }),
    content: contentOf(spec),
    others: {},
  };
}

/** Undefined while the bundle is gone. A broken one stays: the trace names it, and running Macs still read it. */
function toNbiImage(row: ImageRow): NbiImage | undefined {
  const spec = specOf(row);
  const { id, name, enabled, access, installer, version, problems } = toImage(row);
  const location = locationOf(row);
  if (!spec || !location) return undefined;
  const { isDefault, architectures, models, enabledMacs, disabledMacs, filterOnly, diskless } = spec.info;
  return {
    ...{ id, name, enabled, access, installer, version },
    kind: 'nbi',
    others: {},
    serial: row.serial,
    broken: !isUsable({ problems }),
    nbi: {
      ...{ isDefault, architectures, models, enabledMacs, disabledMacs, filterOnly, diskless },
      bsdpId: spec.bsdpId ?? 0,
      rootProtocol: servedType(row, spec) === 'NFS' ? 'nfs' : 'http',
      root: spec.root,
      booters: spec.booters,
      loadBalanceAddress: spec.loadBalanceAddress,
    },
    location,
  };
}

function locationOf(row: ImageRow): NbiImage['location'] | undefined {
  const { libraryRoot, libraryPath, realPath } = row;
  const uploaded = versionSpecOf(row);
  if (uploaded) return { files: entriesOf(uploaded.files) };
  if (!libraryPath || !realPath) return undefined;
  return { path: libraryPath, directory: `${libraryRoot}/${libraryPath}`, realDirectory: realPath };
}

/** Only a library folder can be exported over NFS, so the root image inside an upload goes over HTTP. */
function servedType(
  { libraryRoot }: ImageRow,
  { info, root }: Pick<NbiBundle, 'info' | 'root'>,
): NbiBundle['info']['type'] {
  return info.type === 'NFS' && libraryRoot === null && root.kind !== 'remote' ? 'HTTP' : info.type;
}
