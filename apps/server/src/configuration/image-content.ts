import type { ImageContent, ImageEntry, PinnedFile } from '@bootline/contract';
import type { Transaction } from '@bootline/database';
import { ISO_PATH } from '@bootline/media';
import type { StoredImage } from '@bootline/policy';
import { someOf } from '../common/words.ts';
import type { FileStore } from '../files/file-store.ts';
import { invalidField, invalidFields } from '../http/problem.ts';
import { basisOf, buildSpec } from '../images/build-spec.ts';
import { checkAnswerNames, ImagePaths } from '../images/image-paths.ts';
import { EXAMPLE_MACHINE, fillIn } from '../images/image-templates.ts';
import type { StoredSpec } from '../images/stored-spec.ts';

export interface Lack {
  field: string;
  what: string;
}

const MOST_NAMED = 5;

/** Whether the entry says what the image starts. One that does not changes only the fields that it gives. */
export const namesProgram = ({ iso, kernel, file, script, url }: ImageContent): boolean =>
  [iso, kernel, file, script, url].some((field) => field !== undefined);

function pinnedIn({ kernel, file, initrds = [], tree = [] }: ImageContent): (PinnedFile & { field: string })[] {
  return [
    ...(kernel ? [{ ...kernel, field: 'kernel' }] : []),
    ...(file ? [{ ...file, field: 'file' }] : []),
    ...initrds.map((each, index) => ({ ...each, field: `initrds.${index}` })),
    ...tree.map((each, index) => ({ ...each, field: `tree.${index}` })),
  ];
}

/** The version that holds this content, or else what the server lacks for it. */
export async function specFor(
  { db, store }: { db: Transaction; store: FileStore },
  kind: StoredImage['kind'],
  content: ImageContent,
  current: StoredSpec | undefined,
): Promise<StoredSpec | Lack[]> {
  const { iso, kernel, file, initrds = [], tree = [], ...templates } = content;
  const pinned = pinnedIn(content);
  const rows = await db.file.findMany({ where: { sha256: { in: pinned.map(({ sha256 }) => sha256) } } });
  const ids = new Map(rows.map(({ sha256, id }) => [sha256, id]));
  const source = iso === current?.disc?.iso.sha256 ? current : await importOf(db, iso);
  const lacks = pinned
    .filter(({ sha256 }) => !ids.has(sha256))
    .map(({ field, path, sha256 }) => ({ field, what: `${path} (SHA-256 ${sha256})` }));
  if (iso && !source) lacks.unshift({ field: 'iso', what: `an image made from the ISO with the SHA-256 ${iso}` });
  if (!current && !namesProgram(content)) lacks.push({ field: 'kind', what: 'its files' });
  if (lacks.length > 0) {
    checkWithoutFiles(content);
    return lacks;
  }

  const idOf = ({ sha256 }: PinnedFile): string => ids.get(sha256) ?? '';
  const own = [kernel, file, ...initrds].filter((each) => each !== undefined);
  const basis = {
    ...basisOf(source),
    fields: basisOf(undefined).fields,
    paths: new Map(own.toReversed().map((each) => [idOf(each), each.path])),
  };
  // With the source's own fields, an error found on arrival stays until something that could mend it changes.
  if (source?.finding) {
    const { kernel: had, initrds: hadInitrds, cmdline, file: hadFile } = basisOf(source).fields;
    basis.fields = { ...basis.fields, kernel: kernel ? had : null, initrds: hadInitrds, cmdline, file: hadFile };
  }
  return buildSpec(db, store, kind, basis, {
    ...templates,
    cmdline: templates.cmdline ?? '',
    kernel: kernel && idOf(kernel),
    file: file && idOf(file),
    initrds: initrds.map(idOf),
    tree: tree.map((each) => ({ path: each.path, fileId: idOf(each) })),
  });
}

/** Only an import indexes an ISO, so that is borrowed from any version that has it. */
async function importOf(db: Transaction, iso: string | undefined): Promise<StoredSpec | undefined> {
  if (!iso) return undefined;
  const versions = await db.imageVersion.findMany({
    where: { files: { some: { path: ISO_PATH, file: { sha256: iso } } } },
    orderBy: { id: 'desc' },
  });
  return versions.map(({ spec }) => spec as unknown as StoredSpec).find(({ disc }) => disc?.iso.sha256 === iso);
}

/** So that a mistake shows now, and not on the day that the files arrive. */
function checkWithoutFiles(content: ImageContent): void {
  const { iso, cmdline = null, script = null, tree = [], answerFiles = [] } = content;
  const errors = [
    ...new ImagePaths().addTree(tree.map(({ path }) => ({ path, fileId: '' }))),
    ...checkAnswerNames(answerFiles),
  ];
  if (errors.length > 0) throw invalidFields(errors);
  if (!namesProgram(content)) return;
  const paths = [...pinnedIn(content).map(({ path }) => path), ...(iso ? [ISO_PATH] : [])];
  fillIn({ cmdline, script, answerFiles }, paths, EXAMPLE_MACHINE);
}

export function checkSourceFields({ kind, iso, bundle }: ImageEntry): void {
  if (bundle && kind !== 'nbi')
    throw invalidField('bundle', `is for the kind nbi, and this image's is ${kind}; leave it out`);
  if (iso && kind !== 'linux' && kind !== 'windows')
    throw invalidField('iso', `is for the kind linux or windows, and this image's is ${kind}; leave it out`);
}

/** What an image that has no version says of itself. */
export function whatToUpload({ kind, name, bundle }: ImageEntry, lacks: Lack[]): string {
  const again = 'then apply the configuration again.';
  if (kind === 'nbi') {
    const place = bundle ? `Put ${bundle} in a library folder` : 'Put it in a library folder';
    return `Its bundle is not on this server, so it is not offered. ${place}; or upload it as an image named "${name}", and ${again}`;
  }
  const named = someOf(
    lacks.map(({ what }) => what),
    MOST_NAMED,
  );
  return `It is not offered, because this server lacks ${named}. Upload the files, or add its ISO or archive as an image named "${name}"; ${again}`;
}
