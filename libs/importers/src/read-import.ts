import type { Imported, ReadOptions } from './imported.ts';

/** Reads another tool's host file. It never rejects: what is wrong with the file is in `problems`. */
export function readImport(bytes: Uint8Array, options: ReadOptions = {}): Promise<Imported> {
  const message = `${options.name ?? 'This file'} (${bytes.length} bytes) is in no format that Bootline reads.`;
  return Promise.resolve({ format: 'unknown', machines: [], problems: [{ severity: 'error', message }] });
}
