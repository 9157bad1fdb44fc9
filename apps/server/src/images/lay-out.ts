import type { File as FileRow, Transaction } from '@bootline/database';
import type { StoredImage } from '@bootline/policy';
import { unknownFile } from '../files/file-row.ts';
import { invalidField, invalidFields } from '../http/problem.ts';
import { checkAnswerNames, ImagePaths, MAX_BOOT_FILE_LENGTH, safeName } from './image-paths.ts';
import type { ContentFields, PlacedFile, StoredSpec } from './stored-spec.ts';

export type Layout = Pick<StoredSpec, 'boot' | 'files' | 'tree' | 'answerFiles'>;

/** The end of a name is kept, since it tells builds apart. */
const MAX_KERNEL_NAME_LENGTH = 48;
const SCRIPT_URL = /^(https?|tftp):\/\/[^/]+(\/.*)?$/;

/** Gives each file of an image its path. Throws a `Problem` for content that is incomplete or clashes. */
export async function layOut(db: Transaction, kind: StoredImage['kind'], fields: ContentFields): Promise<Layout> {
  const { kernel, initrds, file, tree, answerFiles } = fields;
  const paths = new ImagePaths();
  const errors = [...paths.addTree(tree), ...checkAnswerNames(answerFiles)];
  if (errors.length > 0) throw invalidFields(errors);

  const ids = [kernel, file, ...initrds, ...tree.map(({ fileId }) => fileId)].filter((id) => id !== null);
  const rows = new Map((await db.file.findMany({ where: { id: { in: ids } } })).map((row) => [row.id, row]));
  const rowOf = (field: string, id: string | null): FileRow => {
    if (id === null) throw invalidField(field, `is required for the kind ${kind}; give the id of an uploaded file`);
    const row = rows.get(id);
    if (!row) throw invalidField(field, unknownFile(id));
    return row;
  };
  const beside = tree.map(({ path, fileId }, index) => placed(rowOf(`tree.${index}.fileId`, fileId), path));
  const own: PlacedFile[] = [];
  const place = (field: string, id: string | null, fallback: string, maxLength = Infinity): string => {
    const row = rowOf(field, id);
    if (Number(row.size) === 0) throw invalidField(field, `"${row.name}" is empty; upload it again`);
    const name = safeName(safeName(row.name, fallback).slice(-maxLength), fallback);
    // A whole folder that was uploaded as the tree holds the program too.
    if (kind === 'file' && beside.some((each) => each.id === id && each.path === name)) return name;
    const path = paths.addLike(name);
    own.push(placed(row, path));
    return path;
  };

  let boot: Layout['boot'];
  if (kind === 'linux') {
    boot = {
      kind,
      kernel: place('kernel', kernel, 'kernel', MAX_KERNEL_NAME_LENGTH),
      initrds: initrds.map((id, index) => place(`initrds.${index}`, id, 'initrd', MAX_KERNEL_NAME_LENGTH)),
      cmdline: fields.cmdline ?? '',
    };
  } else {
    boot = kind === 'file' ? { kind, file: fittingDhcp(place('file', file, 'program')) } : scriptOf(fields);
  }
  return { boot, files: [...own, ...beside], tree: beside.map(({ path }) => path), answerFiles };
}

function placed({ id, size, sha256 }: FileRow, path: string): PlacedFile {
  return { id, path, size: Number(size), sha256 };
}

function fittingDhcp(path: string): string {
  if (path.length <= MAX_BOOT_FILE_LENGTH) return path;
  throw invalidField(
    'file',
    `its name has ${path.length} characters, and the 127 bytes that DHCP has for a boot file leave room for ` +
      `${MAX_BOOT_FILE_LENGTH}; delete the file, and upload it under a shorter name`,
  );
}

function scriptOf({ script, url }: ContentFields): Layout['boot'] {
  if (script && url) throw invalidField('url', 'cannot be given together with script; set one of them to null');
  if (script) return { kind: 'ipxe', script };
  if (!url) throw invalidField('script', 'is required for the kind ipxe, unless url is given');
  if (!/^[!-~]+$/.test(url))
    throw invalidField('url', 'holds a space or a character that is not ASCII; percent-encode it');
  if (!SCRIPT_URL.test(url)) throw invalidField('url', 'must begin with http://, https:// or tftp:// and a host');
  return { kind: 'ipxe-url', url };
}
