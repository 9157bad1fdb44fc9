import type { Loader, Problem } from '@bootline/contract';
import type { Loader as LoaderColumns, Prisma, Transaction } from '@bootline/database';
import {
  ALPINE_IPXE,
  howToGet,
  readSignatures,
  readVendorCertificates,
  type Signature,
  trustWarning,
} from '@bootline/media';
import { LOADERS, type LoaderSlot } from '@bootline/pxe';

export type LoaderRow = Prisma.LoaderGetPayload<{ include: { file: true } }>;
export type LoaderRows = Map<string, LoaderRow>;

export interface LoaderDetails {
  signatures: Signature[];
  vendorCertificates: string[];
}

/** The `details` column. Both are kept, so that dropping a supplied loader needs no look at the disk. */
export interface StoredDetails {
  found?: LoaderDetails;
  supplied?: LoaderDetails;
  /** By node. Each serves only its own; `found` and the row's path are those of the first. */
  foundOn?: Record<string, { path: string; details: LoaderDetails }>;
}

export async function readDetails({ program }: LoaderSlot, path: string): Promise<LoaderDetails> {
  if (program === 'ipxe') return { signatures: [], vendorCertificates: [] };
  return { signatures: await readSignatures(path), vendorCertificates: await readVendorCertificates(path) };
}

export function detailsOf(row: LoaderColumns | undefined): StoredDetails {
  return (row?.details ?? {}) as StoredDetails;
}

export function detailsInUse(row: LoaderColumns | undefined): LoaderDetails | undefined {
  return detailsOf(row)[row?.fileId ? 'supplied' : 'found'];
}

export async function readLoaderRows(db: Transaction): Promise<LoaderRows> {
  return new Map((await db.loader.findMany({ include: { file: true } })).map((row) => [row.id, row]));
}

/** A loader has a row only while it is present. */
export async function writeLoaderRow(
  db: Transaction,
  id: string,
  columns: Pick<LoaderRow, 'foundPath' | 'fileId'> & { details: StoredDetails },
): Promise<void> {
  const data = { ...columns, details: columns.details as Prisma.InputJsonObject };
  if (!data.foundPath && !data.fileId) await db.loader.deleteMany({ where: { id } });
  else await db.loader.upsert({ where: { id }, create: { id, ...data }, update: data });
}

export function toLoader(slot: LoaderSlot, rows: LoaderRows): Loader {
  const { id, name, firmware, chain, publicPath } = slot;
  const row = rows.get(id);
  const origin = row?.file?.name ?? row?.foundPath ?? null;
  return {
    ...{ id, name, chain, publicPath, origin },
    firmware: firmware as Loader['firmware'],
    state: row ? (row.file ? 'uploaded' : 'found') : 'missing',
    fileId: row?.fileId ?? null,
    howToGet: howToGet(slot),
    problems: origin === null ? [] : problemsOf(slot, origin, rows),
  };
}

function problemsOf(slot: LoaderSlot, origin: string, rows: LoaderRows): Problem[] {
  if (slot.program === 'ipxe') {
    const message = "Alpine's iPXE holds a script that boots from Alpine's servers. Supply a build without a script.";
    return origin.startsWith(`${ALPINE_IPXE}/`) ? [{ severity: 'warning', message }] : [];
  }
  // The firmware checks shim, with keys that we cannot see. Shim checks GRUB.
  const checker = LOADERS.find(
    (other) => slot.program === 'grub' && other.program === 'shim' && other.firmware === slot.firmware,
  );
  const signatures = detailsInUse(rows.get(slot.id))?.signatures ?? [];
  const warning = trustWarning(origin, signatures, checker && detailsInUse(rows.get(checker.id)));
  return warning ? [warning] : [];
}
