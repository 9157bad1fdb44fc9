import type { Image, NewImage } from '@bootline/contract/client';

export type EditableKind = NonNullable<NewImage['kind']>;

export const KINDS: Record<Image['kind'], { label: string; meaning: string }> = {
  linux: { label: 'Linux', meaning: 'A kernel with its initrds, a command line and answer files.' },
  file: { label: 'Boot program', meaning: 'Any other program, such as memtest or pxelinux.' },
  ipxe: { label: 'iPXE script', meaning: 'A script of your own, or the URL of one.' },
  windows: { label: 'Windows', meaning: 'Windows Setup or WinPE, started through wimboot.' },
  nbi: { label: 'NetBoot bundle', meaning: 'A .nbi folder, for Macs.' },
};

export const EDITABLE_KINDS: EditableKind[] = ['linux', 'file', 'ipxe'];

export function isEditable({ kind }: Image): boolean {
  return EDITABLE_KINDS.some((editable) => editable === kind);
}

export function hasTemplates({ cmdline, script, answerFiles }: Image): boolean {
  return Boolean(cmdline || script) || answerFiles.length > 0;
}

/** The stored files with these ids, in this order. */
export function filesOf(image: Image | undefined, ids: (string | null | undefined)[]): Image['files'] {
  return ids.flatMap((id) => image?.files.find((file) => file.id === id) ?? []);
}

/** The same bytes can lie at several paths, so a tree's paths are its own and only the sizes are looked up. */
export function treeOf(image: Image | undefined): Image['files'] {
  const sizes = new Map(image?.files.map(({ id, size }) => [id, size]));
  return image?.tree.map(({ path, fileId }) => ({ id: fileId, path, size: sizes.get(fileId) ?? 0 })) ?? [];
}

/** What came with a source and is no field of the image, such as the ISO itself. */
export function importedFiles({ files, kernel, initrds, file, tree }: Image): Image['files'] {
  const named = new Set([kernel, file, ...initrds, ...tree.map(({ fileId }) => fileId)]);
  return files.filter(({ id }) => !named.has(id));
}
