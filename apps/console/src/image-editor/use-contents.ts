import type { AnswerFile, Image, ImagePatch, PreviewRequest } from '@bootline/contract/client';
import { useState } from 'react';
import { theOneIn, useFileList, type FileList } from '../files/use-file-list.ts';
import { filesOf, treeOf, type EditableKind } from '../images/kinds.ts';

interface Texts {
  cmdline: string;
  source: 'script' | 'url';
  script: string;
  url: string;
  answerFiles: AnswerFile[];
}

/** What an image holds, as it is being edited. Every kind's parts are kept, so trying another kind loses nothing. */
export interface Contents extends Texts, Record<'kernel' | 'initrds' | 'program' | 'tree', FileList> {
  change: (changes: Partial<Texts>) => void;
}

export function useContents(image: Image | undefined): Contents {
  const [texts, setTexts] = useState<Texts>({
    cmdline: image?.cmdline ?? '',
    source: image?.url ? 'url' : 'script',
    script: image?.script ?? '#!ipxe\n',
    url: image?.url ?? '',
    answerFiles: image?.answerFiles ?? [],
  });
  return {
    ...texts,
    change: (changes) => setTexts((before) => ({ ...before, ...changes })),
    kernel: useFileList(filesOf(image, [image?.kernel])),
    initrds: useFileList(filesOf(image, image?.initrds ?? [])),
    program: useFileList(filesOf(image, [image?.file])),
    tree: useFileList(treeOf(image)),
  };
}

/** Undefined when this image has none. */
export function templatesOf(
  kind: EditableKind,
  { cmdline, source, script, answerFiles }: Texts,
): PreviewRequest['draft'] {
  if (kind === 'linux') return { cmdline, answerFiles };
  return kind === 'ipxe' && source === 'script' ? { script, answerFiles } : undefined;
}

/** The fields of this kind, once their uploads have ended. */
export async function storedContents(kind: EditableKind, contents: Contents): Promise<ImagePatch> {
  if (kind === 'ipxe' && contents.source === 'url') return { url: contents.url, script: null };

  const shared = { ...templatesOf(kind, contents), tree: await contents.tree.stored() };
  if (kind === 'ipxe') return { ...shared, url: null };
  if (kind === 'file') return { ...shared, file: await theOneIn(contents.program, 'file') };
  const initrds = (await contents.initrds.stored()).map(({ fileId }) => fileId);
  return { ...shared, kernel: await theOneIn(contents.kernel, 'kernel'), initrds };
}
