import type { StoredFile } from '@bootline/contract';
import type { File as FileRow } from '@bootline/database';

export function toStoredFile({ id, name, size, sha256, createdAt }: FileRow): StoredFile {
  return { id, name, size: Number(size), sha256, createdAt: createdAt.toISOString() };
}

export function unknownFile(id: string): string {
  return `there is no file with the id "${id}"; upload it with POST /files, and use the id in the answer`;
}

/** For a file whose row is there and whose bytes cannot be read. */
export function lostFile(name: string): string {
  return `"${name}" cannot be read from the data folder; upload it again`;
}
