import type { File as FileRow, Transaction } from '@bootline/database';
import type { StoredImage } from '@bootline/policy';
import { findFiles, unknownFile } from '../files/file-row.ts';
import { invalidField, invalidFields } from '../http/problem.ts';
import { checkAnswerNames, ImagePaths, MAX_BOOT_FILE_LENGTH, safeName } from './image-paths.ts';
import { type ContentFields, placed, type PlacedFile, type StoredSpec } from './stored-spec.ts';

export type Layout = Pick<StoredSpec, 'boot' | 'files' | 'tree' | 'answerFiles' | 'disc'>;

/** What content is built on: the version that is edited, or the source that was recognised. */
export interface Basis extends Pick<StoredSpec, 'disc' | 'finding'> {
  fields: ContentFields;
  /** By file id, the paths that the kernel, initrds and program keep. Templates and Windows know them by these. */
  paths: Map<string, string>;
}

/** The end of a name is kept, since it tells builds apart. */
const MAX_KERNEL_NAME_LENGTH = 48;
const PLAIN_PATH = /^[\w.+/-]+$/;
const IN_DISC = /^tree(\/|$)/i;
const SCRIPT_URL = /^(https?|tftp):\/\/[^/]+(\/.*)?$/;

/** Gives each file of an image its path. Throws a `Problem` for content that is incomplete or clashes. */
export async function layOut(
  db: Transaction,
  kind: StoredImage['kind'],
  fields: ContentFields,
  basis: Basis,
): Promise<Layout> {
  const { disc, finding } = basis;
  const { kernel, initrds, file, tree, answerFiles } = fields;
  const paths = new ImagePaths();
  const errors = [...paths.addTree(tree), ...checkAnswerNames(answerFiles)];
  const shadowed = disc ? tree.findIndex(({ path }) => IN_DISC.test(path)) : -1;
  if (shadowed >= 0)
    errors.push({ field: `tree.${shadowed}.path`, message: "is where the ISO's files are; choose another folder" });
  if (disc && !paths.tryAdd(disc.iso.path))
    errors.push({ field: 'tree', message: `"${disc.iso.path}" is the ISO itself; choose another path` });
  if (errors.length > 0) throw invalidFields(errors);

  const ids = [kernel, file, ...initrds, ...tree.map(({ fileId }) => fileId)].filter((id) => id !== null);
  const rows = await findFiles(db, ids);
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
    const kept = basis.paths.get(id ?? '');
    const name = safeName(safeName(kept ?? row.name, fallback).slice(-maxLength), fallback);
    // A whole folder that was uploaded as the tree holds the program too.
    if (kind === 'file' && beside.some((each) => each.id === row.id && each.path === (kept ?? name)))
      return kept ?? name;
    const keepsPath =
      kept !== undefined && PLAIN_PATH.test(kept) && !(disc && IN_DISC.test(kept)) && paths.tryAdd(kept);
    const path = keepsPath ? kept : paths.addLike(name);
    own.push(placed(row, path));
    return path;
  };

  let boot: Layout['boot'];
  if (kind === 'linux' || kind === 'windows') {
    boot = {
      kind: kind === 'linux' ? kind : 'wimboot',
      kernel: kernel === null && finding ? '' : place('kernel', kernel, 'kernel', MAX_KERNEL_NAME_LENGTH),
      initrds: initrds.map((id, index) => place(`initrds.${index}`, id, 'initrd', MAX_KERNEL_NAME_LENGTH)),
      cmdline: fields.cmdline ?? '',
    };
  } else {
    boot = kind === 'file' ? { kind, file: fittingDhcp(place('file', file, 'program')) } : scriptOf(fields);
  }
  const files = [...own, ...beside, ...(disc ? [disc.iso] : [])];
  return { boot, files, tree: beside.map(({ path }) => path), answerFiles, ...(disc && { disc }) };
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
