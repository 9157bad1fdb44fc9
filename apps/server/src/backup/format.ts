// Every later release must read what this describes. docs/backup.md lays it out.
import { z } from 'zod';

export const FORMAT = 1;

export const MANIFEST = 'bootline-backup.json';
export const SUMMARY = 'summary.json';
export const CHECKSUMS = 'SHA256SUMS';
export const SECRET_KEY = 'secret.key';

export const rowsEntry = (table: string, part: number): string =>
  `database/${encodeURIComponent(table)}/${String(part).padStart(6, '0')}.ndjson.gz`;
export const ROWS_ENTRY = /^database\/([^/]+)\/\d+\.ndjson\.gz$/;
/** These two are also paths in the data folder. */
export const FILE_ENTRY = /^files\/[0-9a-f]{2}\/([0-9a-f]{64})$/;
export const SPOOL_ENTRY = /^spool\/(leases\/|renewals\/)?\w[\w.-]*\.ndjson$/;

/** For any entry but a stored file, packed or unpacked. */
export const MAX_ENTRY_BYTES = 256 * 2 ** 20;

export const Manifest = z.object({
  format: z.literal(FORMAT),
  /** Of the Bootline that wrote it. */
  version: z.string(),
  createdAt: z.string(),
  nodeId: z.string().regex(/^\w+$/),
  migrations: z.array(z.object({ name: z.string(), checksum: z.string() })).min(1),
  tables: z.array(z.object({ name: z.string(), columns: z.array(z.string()).min(1) })),
  sequences: z.array(z.object({ name: z.string(), value: z.string() })),
});
export type Manifest = z.infer<typeof Manifest>;

export const Summary = z.object({
  rows: z.record(z.string(), z.int()),
  files: z.int(),
  fileBytes: z.int(),
  /** Stored files that the database lists, and whose bytes were gone or wrong when the backup was made. */
  lostFiles: z.array(z.object({ sha256: z.string(), name: z.string(), fault: z.enum(['missing', 'damaged']) })),
});
export type Summary = z.infer<typeof Summary>;

export type BackupReport = Pick<Manifest, 'version' | 'createdAt'> & Summary;

/** The message gives the cause and the fix. */
export class BackupError extends Error {}

export function damaged(how: string): BackupError {
  return new BackupError(`The backup is damaged: ${how}. Use another copy, or an earlier backup.`);
}

export const serverIsStopping = (): BackupError => new BackupError('The server is stopping. Try again.');
