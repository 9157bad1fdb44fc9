import type { Entitlement, Match } from '@bootline/contract';
import type { Prisma } from '@bootline/database';

export const WITH_IMAGES = { images: { orderBy: { imageId: 'asc' } } } as const;
export type EntitlementRow = Prisma.EntitlementGetPayload<{ include: typeof WITH_IMAGES }>;

export function toEntitlement(row: EntitlementRow): Entitlement {
  const variables = row.variables as Record<string, unknown>;
  return {
    id: row.id,
    name: row.name,
    effect: row.effect as Entitlement['effect'],
    match: row.match as Match,
    imageIds: row.images.map(({ imageId }) => imageId),
    defaultImageId: row.defaultImageId,
    ...(Object.keys(variables).length > 0 && { variables }),
    position: row.position,
    createdAt: row.createdAt.toISOString(),
  };
}

export function namingImage(imageId: string): { OR: Prisma.EntitlementWhereInput[] } {
  return { OR: [{ images: { some: { imageId } } }, { defaultImageId: imageId }] };
}
