import type { AnswerFile, TreeFile } from '@bootline/contract';
import { ANSWERS_FOLDER } from '@bootline/templates';
import type { FieldError } from '../http/problem.ts';

/** DHCP's `file` field holds 127 bytes. `/GRANT/LABEL/` takes 47 of them, with a label of one character. */
export const MAX_BOOT_FILE_LENGTH = 80;
const MAX_DEPTH = 16;
const ANSWER_NAME = /^\w[\w.+-]*$/;

/** The paths in one image's folder. Firmware changes the case of what it asks for, so case tells none apart. */
export class ImagePaths {
  private readonly files = new Set<string>();
  private readonly folders = new Set<string>();

  /** Takes the paths that the administrator chose, and says what is wrong with them. */
  addTree(tree: TreeFile[]): FieldError[] {
    return tree.flatMap(({ path }, index) => {
      const fault = faultInPath(path) ?? this.clashOf(path);
      if (fault) return [{ field: `tree.${index}.path`, message: `"${path}" ${fault}` }];
      this.files.add(path.toLowerCase());
      for (const folder of foldersAbove(path)) this.folders.add(folder);
      return [];
    });
  }

  /** Takes this very path, if it can be served and is free. */
  tryAdd(path: string): boolean {
    return this.addTree([{ path, fileId: '' }]).length === 0;
  }

  /** Takes a free path that is like `name`. */
  addLike(name: string): string {
    let path = name;
    for (let count = 2; path.toLowerCase() === ANSWERS_FOLDER || this.clashOf(path); count++) {
      path = name.replace(/(\.[A-Za-z]\w*)?$/, `-${count}$1`);
    }
    this.files.add(path.toLowerCase());
    return path;
  }

  private clashOf(path: string): string | undefined {
    if (this.files.has(path.toLowerCase())) return 'is there twice, if case is ignored; remove or rename one';
    const bothKinds = this.folders.has(path.toLowerCase()) || foldersAbove(path).some((each) => this.files.has(each));
    return bothKinds ? 'uses one name for a file and for a folder; rename one' : undefined;
  }
}

/** An uploaded name as one that needs no quoting in a URL, a script or a command line. */
export function safeName(uploaded: string, fallback: string): string {
  const last = uploaded.split(/[\\/]/).at(-1) ?? '';
  const plain = last.normalize('NFKD').replace(/\p{M}/gu, '');
  return plain.replace(/[^\w.-]+/g, '-').replace(/^[.-]+|[.-]+$/g, '') || fallback;
}

export function checkAnswerNames(answerFiles: AnswerFile[]): FieldError[] {
  const names = answerFiles.map(({ name }) => name.toLowerCase());
  return answerFiles.flatMap(({ name }, index) => {
    const field = `answerFiles.${index}.name`;
    if (!ANSWER_NAME.test(name)) {
      return [{ field, message: `"${name}" must begin with a letter or digit, and hold only those and . _ + -` }];
    }
    const twice = names.indexOf(name.toLowerCase()) < index;
    return twice ? [{ field, message: `"${name}" is there twice, if case is ignored; remove or rename one` }] : [];
  });
}

function faultInPath(path: string): string | undefined {
  const segments = path.split('/');
  if (!/^[ -~]+$/.test(path)) return 'holds a character that is not ASCII, which firmware cannot ask for; rename it';
  if (path.includes('\\')) return 'holds a backslash; write forward slashes, which answer requests of either kind';
  if (segments.some((segment) => segment === '' || segment !== segment.trim())) {
    return 'has a slash at an end, two in a row, or a space beside one; write it like pxelinux.cfg/default';
  }
  if (segments.some((segment) => segment.startsWith('.'))) {
    return 'names a parent folder or a hidden file, which are never served; no part may begin with a dot';
  }
  if (segments.length > MAX_DEPTH) return `is over ${MAX_DEPTH} folders deep; move it up`;
  if (segments[0]?.toLowerCase() === ANSWERS_FOLDER) return 'is where the answer files are; choose another folder';
  return undefined;
}

function foldersAbove(path: string): string[] {
  const segments = path.toLowerCase().split('/');
  return segments.slice(1).map((_segment, index) => segments.slice(0, index + 1).join('/'));
}
