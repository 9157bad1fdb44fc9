import type { Prisma, Transaction } from '@bootline/database';
import { LOADERS } from '@bootline/pxe';

const MAX_NAMED = 10;

export const UNUSED: Prisma.FileWhereInput = { uses: { none: {} }, loaders: { none: {} } };

/** Who needs a file, in words. */
export async function usersOf(db: Transaction, fileId: string): Promise<string[]> {
  const holdsIt = { files: { some: { fileId } } };
  const images = await db.image.findMany({
    where: { versions: { some: holdsIt } },
    select: { name: true, currentVersionId: true, versions: { where: holdsIt, select: { id: true } } },
    orderBy: { name: 'asc' },
    take: MAX_NAMED,
  });
  const loaders = await db.loader.findMany({ where: { fileId }, select: { id: true } });
  return [
    ...images.map(({ name, currentVersionId, versions }) => {
      const current = versions.some(({ id }) => id === currentVersionId);
      return current ? `the image "${name}"` : `a recent version of the image "${name}"`;
    }),
    ...LOADERS.filter((slot) => loaders.some(({ id }) => id === slot.id)).map(({ name }) => `the loader "${name}"`),
  ];
}
