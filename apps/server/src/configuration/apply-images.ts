import { isDeepStrictEqual } from 'node:util';
import type { ImageEntry, ImagePatch } from '@bootline/contract';
import type { Prisma } from '@bootline/database';
import type { FileStore } from '../files/file-store.ts';
import { invalidField, invalidFields } from '../http/problem.ts';
import { haveSameLayout } from '../images/build-spec.ts';
import { type ImageRow, problemsOf, storedSpecOf, toImage, WITH_VERSION } from '../images/image-row.ts';
import { checkKind } from '../images/kind-fields.ts';
import { saveSettings } from '../images/save-image.ts';
import { addVersion, makeCurrent, pruneVersions } from '../images/versions/version-rows.ts';
import { contentIn, IMAGE_DEFAULTS, imageEntries, imageEntry, imageKey } from './entries.ts';
import { checkSourceFields, type Lack, namesProgram, specFor, whatToUpload } from './image-content.ts';
import { Pairing, withoutRepeats } from './pairing.ts';
import type { Listed } from './read-file.ts';
import type { Run } from './report.ts';
import { readImages } from './stored.ts';

/** No image is ever removed: a file cannot bring its bytes back. */
export async function applyImages(run: Run, store: FileStore): Promise<void> {
  const { sections, stored, faults, report } = run;
  if (!sections.images) return;
  const advice = 'rename one, or give the second "copy: 2"';
  const listed = withoutRepeats(sections.images, faults, { keyOf: (entry) => imageKey(entry), field: 'name', advice });
  const known = imageEntries(stored.images);
  const entryOf = (row: ImageRow): ImageEntry => known.get(row.id) ?? imageEntry(row);
  const keyOf = (row: ImageRow): string[] => [imageKey(entryOf(row))];
  const both = (entry: ImageEntry): string[] => [JSON.stringify([imageKey(entry), entry.bundle])];
  const pairing = new Pairing(listed, stored.images)
    .by(both, (row) => both(entryOf(row)))
    .by(
      ({ bundle }) => [bundle],
      (row) => [entryOf(row).bundle],
    )
    .by((entry) => [imageKey(entry)], keyOf)
    .by(({ was }) => [was], keyOf);
  report.keep('images', pairing.unlisted.flatMap(keyOf));

  const applied = new Map<string, Listed<ImageEntry>>();
  // Namesakes are numbered by age.
  for (const item of listed.toSorted((a, b) => (a.entry.copy ?? 1) - (b.entry.copy ?? 1))) {
    try {
      applied.set(await applyImage(run, store, item, pairing.rowOf(item)), item);
    } catch (error) {
      faults.addRefusal(item.path, error);
      run.faulty.add(imageKey(item.entry));
    }
  }
  if (!faults.any) await checkNumbering(run, applied);
}

/** Otherwise the rules, and the next apply, would mean another image by the same key. */
async function checkNumbering({ change, faults }: Run, applied: Map<string, Listed<ImageEntry>>): Promise<void> {
  for (const [id, actual] of imageEntries(await readImages(change.db))) {
    const item = applied.get(id);
    if (!item || actual.copy === item.entry.copy) continue;
    const message = `among the images of this name, this one would be number ${actual.copy ?? 1}; give each a name of its own`;
    faults.add([...item.path, 'copy'], message);
  }
}

async function applyImage(
  run: Run,
  store: FileStore,
  { entry, path }: Listed<ImageEntry>,
  before?: ImageRow,
): Promise<string> {
  const { db, record } = run.change;
  const { name, kind, enabled, access, installer, firmware, chain } = { ...IMAGE_DEFAULTS, ...entry };
  if (before && before.kind !== kind)
    throw invalidField('kind', `"${before.name}" is of the kind ${before.kind}, which cannot change; use another name`);
  checkSourceFields(entry);
  // Only whether a field is empty matters to this check.
  checkKind(kind, { ...entry, kernel: entry.kernel?.path, file: entry.file?.path } as ImagePatch);

  const settings = { name, enabled, access, installer, firmware, chain };
  let row = before ?? (await db.image.create({ data: { kind, ...settings }, include: WITH_VERSION }));
  row = await withContent(run, store, row, entry);
  if (row !== before || !isDeepStrictEqual({ ...row, ...settings }, row)) {
    row = await saveSettings(db, row, settings);
    await pruneVersions(db, row);
  }

  const shown = (image: ImageRow): object => ({
    ...imageEntry(image),
    files: image.currentVersion ? 'present' : 'awaited',
  });
  const difference = { name: imageKey(entry), path, before: before && shown(before), after: shown(row) };
  if (run.report.compare('images', { ...difference, defaults: IMAGE_DEFAULTS })) {
    // The API's view of an awaited image lacks what was declared, so an edit of only that would leave no trace.
    const audited = (image: ImageRow): { id: string } => ({
      ...toImage(image),
      ...(!image.currentVersion && { declared: image.declared }),
    });
    record('images', before ? audited(before) : null, audited(row));
  }
  if (!row.currentVersion) run.report.warnings.push(`The image "${imageKey(entry)}": ${problemsOf(row)[0]?.message}`);
  return row.id;
}

async function withContent({ change }: Run, store: FileStore, row: ImageRow, entry: ImageEntry): Promise<ImageRow> {
  const { db } = change;
  const held = imageEntry(row);
  const content = contentIn(namesProgram(entry) ? entry : { ...held, ...entry });
  const awaiting = async (lacks: Lack[]): Promise<ImageRow> => {
    const bundle = entry.bundle ?? held.bundle;
    const declared = { ...(bundle && { bundle }), ...content } as Prisma.InputJsonObject;
    const data = { declared, problems: [{ severity: 'error', message: whatToUpload({ ...entry, bundle }, lacks) }] };
    if (isDeepStrictEqual({ ...row, ...data }, row)) return row;
    change.touch('images', [row.id]);
    return db.image.update({ where: { id: row.id }, data, include: WITH_VERSION });
  };
  if (entry.kind === 'nbi') return row.currentVersion ? row : awaiting([]);

  const current = storedSpecOf(row);
  if (current && isDeepStrictEqual(content, contentIn(held))) return row;
  const spec = await specFor({ db, store }, entry.kind, content, current);
  if (!Array.isArray(spec))
    return current && haveSameLayout(spec, current)
      ? row
      : makeCurrent(change, row, await addVersion(db, row.id, spec));
  if (!current) return awaiting(spec);
  // An image that boots today is not traded for one that cannot.
  throw invalidFields(
    spec.map(({ field, what }) => ({ field, message: `this server lacks ${what}; upload that first` })),
  );
}
