import { isDeepStrictEqual } from 'node:util';
import type { ImagePatch, Problem } from '@bootline/contract';
import type { Prisma, Transaction } from '@bootline/database';
import { firmwareFor, inspectProgram, IPXE_FIRMWARE, programWarnings, readSignatures } from '@bootline/media';
import type { StoredImage } from '@bootline/policy';
import { lostFile } from '../files/file-row.ts';
import type { FileStore } from '../files/file-store.ts';
import { invalidField } from '../http/problem.ts';
import { type ImageRow, storedSpecOf, toImage, WITH_VERSION } from './image-row.ts';
import { EXAMPLE_MACHINE, fillIn } from './image-templates.ts';
import { type Layout, layOut } from './lay-out.ts';
import { CONTENT_FIELDS, type ContentFields, fieldsOf, type StoredSpec } from './stored-spec.ts';

/** How many replaced versions are kept, for the machines that began with one. Older ones give up their files. */
const KEPT_VERSIONS = 5;

/** Applies the fields that only stored images have. Content that differs becomes a new version. */
export async function saveContent(
  db: Transaction,
  store: FileStore,
  row: ImageRow,
  patch: ImagePatch,
): Promise<ImageRow> {
  const content = await nextVersion(db, store, row, patch);
  const data = { ...content, chain: patch.chain, firmware: patch.firmware && [...new Set(patch.firmware)] };
  const saved = await db.image.update({ where: { id: row.id }, data, include: WITH_VERSION });
  const { fits, firmware, version } = toImage(saved);
  if (fits.length === 0) {
    const capable = storedSpecOf(saved)?.fits.join(', ');
    throw invalidField(
      'firmware',
      `this image can start on ${capable}, and not on ${firmware.join(', ')}; choose among those, or none`,
    );
  }
  await db.imageVersion.deleteMany({ where: { imageId: row.id, number: { lt: version - KEPT_VERSIONS } } });
  return saved;
}

async function nextVersion(
  db: Transaction,
  store: FileStore,
  row: ImageRow,
  patch: ImagePatch,
): Promise<Prisma.ImageUpdateInput> {
  const current = storedSpecOf(row);
  const edits = CONTENT_FIELDS.filter((field) => patch[field] !== undefined).map((field) => [field, patch[field]]);
  if (current && edits.length === 0) return {};

  const layout = await layOut(
    db,
    row.kind as StoredImage['kind'],
    { ...fieldsOf(current), ...Object.fromEntries(edits) } as ContentFields,
  );
  if (current && isDeepStrictEqual({ ...current, ...layout }, current)) return {};
  const { problems, ...traits } = await examine(store, layout);
  const spec: StoredSpec = { ...layout, ...traits };
  fillIn(
    fieldsOf(spec),
    spec.files.map(({ path }) => path),
    EXAMPLE_MACHINE,
  );

  const version = {
    imageId: row.id,
    number: (row.currentVersion?.number ?? 0) + 1,
    spec: spec as unknown as Prisma.InputJsonObject,
    files: { createMany: { data: spec.files.map(({ id, path }) => ({ fileId: id, path })) } },
  };
  return { problems, currentVersion: { create: version } };
}

/** Reads the kernel or program. */
async function examine(
  store: FileStore,
  { boot, files }: Layout,
): Promise<Pick<StoredSpec, 'fits' | 'signed'> & { problems: Problem[] }> {
  const role = boot.kind === 'linux' ? 'kernel' : 'file';
  const path = boot.kind === 'linux' ? boot.kernel : boot.kind === 'file' && boot.file;
  const file = files.find((each) => each.path === path);
  if (!file) return { fits: [...IPXE_FIRMWARE], signed: null, problems: [] };

  const source = store.pathOf(file.sha256);
  const [program, signatures] = await Promise.all([inspectProgram(source), readSignatures(source)]).catch(() => {
    throw invalidField(role, lostFile(file.path));
  });
  return {
    fits: firmwareFor(program, role),
    signed: { path: file.path, signatures },
    problems: programWarnings(file.path, program, role),
  };
}
