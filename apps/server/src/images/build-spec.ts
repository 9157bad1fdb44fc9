import { isDeepStrictEqual } from 'node:util';
import type { ImagePatch, Problem } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { firmwareFor, inspectProgram, IPXE_FIRMWARE, programWarnings, readSignatures } from '@bootline/media';
import type { StoredImage } from '@bootline/policy';
import { lostFile } from '../files/file-row.ts';
import type { FileStore } from '../files/file-store.ts';
import { invalidField } from '../http/problem.ts';
import { type ImageRow, storedSpecOf } from './image-row.ts';
import { EXAMPLE_MACHINE, fillIn } from './image-templates.ts';
import { type Basis, type Layout, layOut } from './lay-out.ts';
import { CONTENT_FIELDS, type ContentFields, fieldsOf, type Finding, type StoredSpec } from './stored-spec.ts';

const NO_WIMBOOT: Problem = {
  severity: 'error',
  message:
    'Windows starts through wimboot, which is not on this server. Download it from https://ipxe.org/wimboot, ' +
    'upload it, and make it this image\'s kernel: PATCH the image with {"kernel": "FILE_ID"}.',
};
const NO_KERNEL: Problem = {
  severity: 'error',
  message: 'It has no kernel. Upload one, and PATCH the image with {"kernel": "FILE_ID"}.',
};

export function editsIn(patch: ImagePatch): Partial<ContentFields> {
  const given = CONTENT_FIELDS.filter((field) => patch[field] !== undefined);
  return Object.fromEntries(given.map((field) => [field, patch[field]]));
}

export function basisOf(spec: StoredSpec | undefined): Basis {
  const boot = spec?.boot;
  const own = boot && 'kernel' in boot ? [boot.kernel, ...boot.initrds] : boot?.kind === 'file' ? [boot.file] : [];
  // Reversed, so that a file that is there twice is known by its first path.
  const files = (spec?.files ?? []).filter(({ path }) => own.includes(path)).reverse();
  const paths = new Map(files.map(({ id, path }) => [id, path]));
  return { fields: fieldsOf(spec), paths, disc: spec?.disc, finding: spec?.finding };
}

/** The current version with these edits. Undefined if they change nothing. */
export async function editedSpec(
  db: Transaction,
  store: FileStore,
  row: ImageRow,
  patch: ImagePatch,
): Promise<StoredSpec | undefined> {
  const current = storedSpecOf(row);
  if (row.kind === 'nbi') return undefined;
  // An image whose files are awaited has no current version, and the edit gives it its first.
  const spec = await buildSpec(db, store, row.kind as StoredImage['kind'], basisOf(current), patch);
  return current && haveSameLayout(spec, current) ? undefined : spec;
}

export function haveSameLayout(a: StoredSpec, b: StoredSpec): boolean {
  const layoutOf = ({ boot, files, tree, answerFiles }: StoredSpec): Layout => ({ boot, files, tree, answerFiles });
  return isDeepStrictEqual(layoutOf(a), layoutOf(b));
}

/** Lays out, examines and checks a version's content. Throws a `Problem` that names the field at fault. */
export async function buildSpec(
  db: Transaction,
  store: FileStore,
  kind: StoredImage['kind'],
  basis: Basis,
  patch: ImagePatch,
): Promise<StoredSpec> {
  const layout = await layOut(db, kind, { ...basis.fields, ...editsIn(patch) }, basis);
  const { problems: warnings, ...traits } = await examine(store, layout);
  const fields = fieldsOf({ ...layout, ...traits });
  fillIn(
    fields,
    layout.files.map(({ path }) => path),
    EXAMPLE_MACHINE,
  );

  const finding = basis.finding && mended(basis.finding, kind, basis.fields, fields);
  const problems = [...(finding?.problems ?? []), ...warnings];
  if (kind === 'windows' && !fields.kernel) problems.push(NO_WIMBOOT);
  if (kind === 'linux' && !fields.kernel && !problems.some(isError)) problems.push(NO_KERNEL);
  return { ...layout, ...traits, problems, ...(finding && { finding }) };
}

const isError = ({ severity }: Problem): boolean => severity === 'error';

/** An error on arrival says that we found no way to boot it. An administrator who gives one knows better. */
function mended(finding: Finding, kind: StoredImage['kind'], before: ContentFields, after: ContentFields): Finding {
  const differs = (field: keyof ContentFields): boolean => !isDeepStrictEqual(before[field], after[field]);
  // wimboot is no part of a Windows source, so supplying it mends nothing in that.
  const mends =
    kind === 'windows'
      ? differs('initrds')
      : differs('file') || (after.kernel !== null && (differs('kernel') || differs('initrds') || differs('cmdline')));
  return mends ? { ...finding, problems: finding.problems.filter((problem) => !isError(problem)) } : finding;
}

/** Reads the kernel or program. */
async function examine(
  store: FileStore,
  { boot, files }: Layout,
): Promise<Pick<StoredSpec, 'fits' | 'signed'> & { problems: Problem[] }> {
  const role = 'kernel' in boot ? 'kernel' : 'file';
  const path = 'kernel' in boot ? boot.kernel : boot.kind === 'file' && boot.file;
  const file = files.find((each) => each.path === path);
  if (!file) return { fits: [...IPXE_FIRMWARE], signed: null, problems: [] };

  const [program, signatures] = await store.reading(file.sha256, (source) =>
    Promise.all([inspectProgram(source), readSignatures(source)]).catch(() => {
      throw invalidField(role, lostFile(file.path));
    }),
  );
  const fits = firmwareFor(program, role);
  const problems = programWarnings(file.path, program, role);
  // Only iPXE can hand wimboot its files, so no shim ever judges it.
  if (boot.kind === 'wimboot')
    return { fits: fits.filter((fit) => IPXE_FIRMWARE.includes(fit)), signed: null, problems };
  return { fits, signed: { path: file.path, signatures }, problems };
}
