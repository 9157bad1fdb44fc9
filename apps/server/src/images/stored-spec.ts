import type { AnswerFile, Image } from '@bootline/contract';
import type { PcFirmware, Signature } from '@bootline/media';
import type { ImageContent } from '@bootline/policy';
import { storedPath } from '../files/stored-path.ts';

export interface PlacedFile {
  id: string;
  path: string;
  size: number;
  sha256: string;
}

/** What a version of a `linux`, `file` or `ipxe` image stores. Files never change, so what is known of them is copied. */
export interface StoredSpec {
  boot: ImageContent['boot'];
  files: PlacedFile[];
  /** The paths that the administrator chose. */
  tree: string[];
  answerFiles: AnswerFile[];
  /** The firmware that can start it, before the image's own limit. */
  fits: PcFirmware[];
  /** Of the kernel or program. Null for a script. */
  signed: { path: string; signatures: Signature[] } | null;
}

export const CONTENT_FIELDS = ['kernel', 'initrds', 'cmdline', 'file', 'script', 'url', 'tree', 'answerFiles'] as const;

/** What an image holds, as the API writes it. */
export type ContentFields = Pick<Image, (typeof CONTENT_FIELDS)[number]>;

export function fieldsOf(spec: StoredSpec | undefined): ContentFields {
  const ids = new Map(spec?.files.map(({ path, id }) => [path, id]));
  const idAt = (path: string): string => ids.get(path) ?? '';
  const boot = spec?.boot;
  return {
    kernel: boot?.kind === 'linux' ? idAt(boot.kernel) : null,
    initrds: boot?.kind === 'linux' ? boot.initrds.map(idAt) : [],
    cmdline: boot?.kind === 'linux' ? boot.cmdline : null,
    file: boot?.kind === 'file' ? idAt(boot.file) : null,
    script: boot?.kind === 'ipxe' ? boot.script : null,
    url: boot?.kind === 'ipxe-url' ? boot.url : null,
    tree: (spec?.tree ?? []).map((path) => ({ path, fileId: idAt(path) })),
    answerFiles: spec?.answerFiles ?? [],
  };
}

export function contentOf({ boot, files, answerFiles }: StoredSpec): ImageContent {
  return { boot, files: files.map(({ path, sha256 }) => ({ path, source: storedPath(sha256) })), answerFiles };
}
