// An image that a configuration file declared before its files arrived has no version, so no worker knows of it.
// Rules can name it, and the image that arrives takes over its row, so that they hold from the first packet.
import type { Image } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { type ImageRow, WITH_VERSION } from './image-row.ts';

const AWAITED = { currentVersionId: null, libraryRoot: null } as const;

export function findAwaited(db: Transaction, kind: Image['kind'], name: string): Promise<ImageRow | null> {
  return db.image.findFirst({ where: { ...AWAITED, kind, name }, orderBy: { serial: 'asc' }, include: WITH_VERSION });
}

export function awaitedBundles(db: Transaction): Promise<ImageRow[]> {
  return db.image.findMany({ where: { ...AWAITED, kind: 'nbi' }, orderBy: { serial: 'asc' }, include: WITH_VERSION });
}

export const declaredBundleOf = ({ declared }: ImageRow): string | undefined =>
  (declared as { bundle?: string } | null)?.bundle;
