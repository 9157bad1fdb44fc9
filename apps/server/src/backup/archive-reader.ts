import { createHash } from 'node:crypto';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { extract } from 'tar-stream';
import { BackupError, CHECKSUMS, damaged, MAX_ENTRY_BYTES } from './format.ts';

/** Read each to its end, in one of the two ways, before asking for the next. */
export interface Entry {
  name: string;
  /** The whole entry, checked against the checksum in its header. */
  bytes(): Promise<Buffer>;
  /** Not checked until the archive's end. */
  chunks(): AsyncGenerator<Buffer>;
  /** Of what has been read. */
  sha256(): string;
}

const CUT_SHORT = 'The backup is cut short: its end is missing. Copy or download it again, or use an earlier backup.';
export const NOT_A_BACKUP =
  'This is not a Bootline backup, or its beginning is damaged. If it was compressed or encrypted, undo that first.';

/** The entries that an `ArchiveWriter` wrote. It ends without an error only if all were there, and as written. */
export async function* readArchive(source: AsyncIterable<Buffer>): AsyncGenerator<Entry, void> {
  const tar = extract();
  const checksums: string[] = [];
  let sourceFault: Error | undefined;
  let begun = false;
  let complete = false;

  async function* watched(): AsyncGenerator<Buffer> {
    try {
      yield* source;
    } catch (error) {
      sourceFault = error as Error;
      throw error;
    }
  }
  function explain(error: unknown): unknown {
    if (error instanceof BackupError) return error;
    if (sourceFault) return sourceFault;
    if (!begun) return new BackupError(NOT_A_BACKUP);
    const ended = (error as Error).message === 'Unexpected end of data';
    return ended ? new BackupError(CUT_SHORT) : damaged('the header of an entry cannot be read');
  }

  const entries = tar[Symbol.asyncIterator]();
  // A failure also destroys `tar`, and is reported from there.
  pipeline(watched, tar as unknown as Writable).catch(() => undefined);
  try {
    for await (const stream of { [Symbol.asyncIterator]: () => entries }) {
      const { name, size, type, pax } = stream.header;
      if (type !== 'file' || complete)
        throw begun ? damaged(`${name} does not belong in it`) : new BackupError(NOT_A_BACKUP);
      begun = true;
      const hash = createHash('sha256');
      const sha256 = (): string => hash.copy().digest('hex');
      const chunks = async function* (): AsyncGenerator<Buffer> {
        let left = size;
        try {
          for await (const chunk of stream as AsyncIterable<Buffer>) {
            hash.update(chunk);
            left -= chunk.length;
            yield chunk;
          }
        } catch {
          // Within an entry only its input can fail, and the stream does not always say how.
        }
        if (left > 0) throw sourceFault ?? new BackupError(CUT_SHORT);
      };
      const bytes = async (): Promise<Buffer> => {
        if (size > MAX_ENTRY_BYTES) throw damaged(`${name} is over ${MAX_ENTRY_BYTES / 2 ** 20} MiB`);
        const parts: Buffer[] = [];
        for await (const chunk of chunks()) parts.push(chunk);
        if (sha256() !== (pax as { comment?: string } | null)?.comment) throw mismatch(name);
        return Buffer.concat(parts);
      };
      if (name === CHECKSUMS) {
        compare(checksums, (await bytes()).toString().split('\n').slice(0, -1));
        complete = true;
      } else {
        yield { name, bytes, chunks, sha256 };
        checksums.push(`${sha256()}  ${name}`);
      }
    }
  } catch (error) {
    throw explain(error);
  } finally {
    tar.destroy();
  }
  if (!complete) throw new BackupError(begun ? CUT_SHORT : NOT_A_BACKUP);
}

const mismatch = (name: string): BackupError => damaged(`${name} does not match its checksum`);

function compare(found: string[], listed: string[]): void {
  const nameIn = (line: string): string => line.slice(line.indexOf('  ') + 2);
  for (const [index, line] of listed.entries()) {
    if (nameIn(found[index] ?? '') !== nameIn(line)) throw damaged(`${nameIn(line)} is missing`);
    if (found[index] !== line) throw mismatch(nameIn(line));
  }
  if (found.length > listed.length) throw damaged(`${nameIn(found[listed.length] ?? '')} does not belong in it`);
}
