import type { Image, Problem } from '@bootline/contract';
import type { Prisma } from '@bootline/database';
import { isUsable, type NbiBundle } from '@bootline/media';
import type { PolicyImage } from '@bootline/policy';

export const WITH_VERSION = { currentVersion: true } as const;
export type ImageRow = Prisma.ImageGetPayload<{ include: typeof WITH_VERSION }>;

/** What a version of a library bundle stores. Its root path may hold a password, so the API never shows it. */
export type NbiSpec = Omit<NbiBundle, 'problems'>;

export function specOf(row: ImageRow): NbiSpec | undefined {
  return row.currentVersion?.spec as NbiSpec | undefined;
}

export function problemsOf(row: Pick<ImageRow, 'problems'>): Problem[] {
  return row.problems as Problem[];
}

export function toImage(row: ImageRow): Image {
  const spec = specOf(row);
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
    bytes: spec?.bytes ?? 0,
    library: row.libraryRoot && row.libraryPath ? { root: row.libraryRoot, path: row.libraryPath } : null,
    nbi: spec ? details(spec.info) : null,
    createdAt: row.createdAt.toISOString(),
  };
}

/** Undefined while the bundle is gone. A broken one stays: the trace names it, and running Macs still read it. */
export function toPolicyImage(row: ImageRow): PolicyImage | undefined {
  const spec = specOf(row);
  const { id, name, enabled, access, installer, version, library, problems } = toImage(row);
  if (!spec || !library || !row.realPath) return undefined;
  const { isDefault, architectures, models, enabledMacs, disabledMacs, filterOnly, diskless, type } = spec.info;
  return {
    ...{ id, name, enabled, access, installer, version },
    kind: 'nbi',
    serial: row.serial,
    broken: !isUsable({ problems }),
    nbi: {
      ...{ isDefault, architectures, models, enabledMacs, disabledMacs, filterOnly, diskless },
      bsdpId: spec.bsdpId ?? 0,
      rootProtocol: type === 'NFS' ? 'nfs' : 'http',
      root: spec.root,
      booters: spec.booters,
      loadBalanceAddress: spec.loadBalanceAddress,
    },
    location: { path: library.path, directory: `${library.root}/${library.path}`, realDirectory: row.realPath },
  };
}
