import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ArchiveWriter } from './archive-writer.ts';
import { BackupError, MANIFEST, rowsEntry, SUMMARY } from './format.ts';
import { readBackup } from './read-backup.ts';

const FILE = Buffer.alloc(3000, 'kernel');
const SHA256 = createHash('sha256').update(FILE).digest('hex');
const json = (value: unknown) => Buffer.from(JSON.stringify(value));
const manifest = {
  ...{ format: 1, version: '1.0.0', createdAt: '2026-01-01T00:00:00.000Z', nodeId: 'a', sequences: [] },
  migrations: [{ name: 'first', checksum: 'a' }],
  tables: [{ name: 'things', columns: ['id', 'note'] }],
};

async function archiveOf(changes: Record<string, Buffer | undefined> = {}) {
  const chunks: Buffer[] = [];
  const writer = new ArchiveWriter(async (bytes) => void chunks.push(bytes));
  const entries = {
    [MANIFEST]: json(manifest),
    [rowsEntry('things', 1)]: gzipSync('["1",null]\n["2","two"]\n'),
    'secret.key': Buffer.alloc(32, 7),
    [SUMMARY]: json({ rows: { things: 2 }, files: 1, fileBytes: FILE.length, lostFiles: [] }),
    ...changes,
  };
  for (const [name, bytes] of Object.entries(entries)) {
    if (name === SUMMARY)
      await writer.addStream(`files/${SHA256.slice(0, 2)}/${SHA256}`, FILE.length, Readable.from([FILE]));
    if (bytes) await writer.add(name, bytes);
  }
  await writer.finish();
  return Buffer.concat(chunks);
}

/** All that a restore would be given. */
async function read(archive: Buffer, step = 700) {
  const parts: unknown[] = [];
  const take = async (...part: unknown[]) => void parts.push(part);
  const pieces = Array.from({ length: Math.ceil(archive.length / step) }, (_, at) =>
    archive.subarray(at * step, (at + 1) * step),
  );
  const storedFile = async (sha256: string, chunks: AsyncIterable<Buffer>) => take(sha256, await buffer(chunks));
  await readBackup(Readable.from(pieces), { begin: take, rows: take, smallFile: take, storedFile });
  return parts;
}

const whole = await archiveOf();
const content = await read(whole);
const steps = fc.constantFrom(100, 512, 700, 2 ** 20);
const SEEDED = { seed: 10, numRuns: 200 };

test('gives back what was written', () => {
  expect(content).toEqual([
    [manifest],
    [
      'things',
      [
        ['1', null],
        ['2', 'two'],
      ],
    ],
    ['secret.key', Buffer.alloc(32, 7)],
    [SHA256, FILE],
  ]);
});

test('a cut anywhere before the closing zeros is called a cut', async () => {
  const lengths = fc.integer({ min: 1536, max: whole.length - 1025 });
  const cuts = fc.oneof(
    lengths,
    lengths.map((length) => length - (length % 512)),
  );
  const property = fc.asyncProperty(cuts, steps, async (length, step) => {
    await expect(read(whole.subarray(0, length), step)).rejects.toThrow('cut short');
  });
  await fc.assert(property, SEEDED);
});

test('a changed byte is refused, unless it is only padding', async () => {
  const property = fc.asyncProperty(
    fc.nat(whole.length - 1),
    fc.integer({ min: 1, max: 255 }),
    steps,
    async (at, bits, step) => {
      const changed = Buffer.from(whole);
      changed[at]! ^= bits;
      const outcome = await read(changed, step).catch((error: unknown) => error);
      if (!(outcome instanceof BackupError)) expect(outcome).toEqual(content);
    },
  );
  await fc.assert(property, SEEDED);
});

test.each([
  ['a newer format', { [MANIFEST]: json({ format: 2, version: '9.0.0' }) }, 'from a newer Bootline (9.0.0)'],
  ['another archive', { [MANIFEST]: undefined }, 'not a Bootline backup'],
  ['a path of its own', { 'spool/../x.ndjson': Buffer.from('x') }, 'does not belong in it'],
  ['missing rows', { [rowsEntry('things', 1)]: undefined }, 'rows of the table things are missing'],
  ['a short row', { [rowsEntry('things', 1)]: gzipSync('["1"]\n') }, 'cannot be understood'],
])('%s is refused with its cause', async (_what, changes, cause) => {
  await expect(read(await archiveOf(changes))).rejects.toThrow(cause);
});

test.each([Buffer.alloc(0), Buffer.from('notes'), gzipSync(whole)])(
  'what is no archive is called that',
  async (bytes) => {
    await expect(read(bytes)).rejects.toThrow('not a Bootline backup');
  },
);

test("the output's own fault ends the writing", async () => {
  const writer = new ArchiveWriter(() => Promise.reject(new Error('The disk is full.')));
  await expect(writer.add('large', Buffer.alloc(2 ** 20)).then(() => writer.finish())).rejects.toThrow('disk is full');
  await writer.close();
});
