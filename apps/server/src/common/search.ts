import { parseMac } from '@bootline/dhcp';

/** Prisma passes `%` and `_` on to LIKE as wildcards. */
export function containing(text: string): { contains: string; mode: 'insensitive' } {
  return { contains: text.replace(/[\\%_]/g, '\\$&'), mode: 'insensitive' };
}

/** Finds a whole MAC address in any spelling, or part of one. */
export function containingMac(text: string): { equals: string } | ReturnType<typeof containing> {
  const mac = parseMac(text);
  return mac ? { equals: mac } : containing(text.replaceAll('-', ':'));
}
