import type { StoredFile } from '@bootline/contract';
import type { File as FileRow, Transaction } from '@bootline/database';

export function toStoredFile({ id, name, size, sha256, createdAt }: FileRow): StoredFile {
  return { id, name, size: Number(size), sha256, createdAt: createdAt.toISOString() };
}

/** By the ids that were asked for. A finished upload's id gives its file, under the name that it was uploaded with. */
export async function findFiles(db: Transaction, ids: string[]): Promise<Map<string, FileRow>> {
  const where = { id: { in: ids } };
  const files = await db.file.findMany({ where });
  const uploads = await db.upload.findMany({ where, include: { file: true } });
  return new Map([
    ...files.map((file) => [file.id, file] as const),
    ...uploads.map(({ id, name, file }) => [id, { ...file, name }] as const),
  ]);
}

export async function findFile(db: Transaction, id: string): Promise<FileRow | null> {
  return (await findFiles(db, [id])).get(id) ?? null;
}

export function unknownFile(id: string): string {
  return `there is no file with the id "${id}"; upload it with POST /files, and use the id in the answer`;
}

/** For a file whose row is there and whose bytes cannot be read. */
export function lostFile(name: string): string {
  return `"${name}" cannot be read from the data folder; upload it again`;
}
