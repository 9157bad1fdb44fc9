import { createReadStream } from 'node:fs';
import { PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import tar, { type Extract } from 'tar-stream';
import { quote } from '../problem.ts';
import { SourceError } from '../source/source-error.ts';
import { damagedArchive, isMacClutter, type Unpacker } from './unpacker.ts';

type Entry = Extract extends AsyncIterable<infer Each> ? Each : never;

const END_MARK = Buffer.alloc(1024);

export async function unpackTar(archive: string, gzipped: boolean, unpacker: Unpacker): Promise<void> {
  const entries = tar.extract();
  const feeding = pipeline(
    createReadStream(archive),
    gzipped ? createGunzip() : new PassThrough(),
    (chunks: AsyncIterable<Buffer>) => watched(chunks, unpacker),
    entries,
    { signal: unpacker.signal },
  );
  // A fault on either side ends the other. It is reported from the loop, or else when the feed is awaited.
  feeding.catch(() => undefined);
  for await (const entry of entries) await unpackEntry(entry, unpacker);
  await feeding;
}

async function unpackEntry(entry: Entry, unpacker: Unpacker): Promise<void> {
  const { name, type, size, linkname, pax } = entry.header;
  const path = unpacker.admit(name);
  unpacker.reserve(size);
  if (!type || Object.keys(pax ?? {}).some((key) => key.startsWith('GNU.sparse.'))) {
    throw new SourceError(
      `${quote(name)} is stored as a sparse or unknown kind of file. Pack it again without --sparse.`,
    );
  }
  if (path !== '' && !isMacClutter(path)) {
    if (type === 'file' || type === 'contiguous-file') return unpacker.addFile(path, entry as AsyncIterable<Buffer>);
    if (type === 'symlink') unpacker.addLink(path, linkname ?? '');
    if (type === 'link') unpacker.addHardLink(path, linkname ?? '');
  }
  entry.resume();
}

/** Padding belongs to no entry, so it is counted here. A tar that is cut between two entries lacks only its end. */
async function* watched(chunks: AsyncIterable<Buffer>, unpacker: Unpacker): AsyncGenerator<Buffer> {
  let total = 0;
  let tail = Buffer.alloc(0);
  for await (const chunk of chunks) {
    unpacker.checkExpansion((total += chunk.length));
    tail = Buffer.concat([tail, chunk.subarray(-END_MARK.length)]).subarray(-END_MARK.length);
    yield chunk;
  }
  if (!tail.equals(END_MARK)) throw damagedArchive('its end is missing');
}
