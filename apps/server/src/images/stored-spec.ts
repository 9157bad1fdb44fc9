import type { AnswerFile, Image, Problem } from '@bootline/contract';
import type { File as FileRow } from '@bootline/database';
import type { NbiBundle, PcFirmware, Signature } from '@bootline/media';
import type { FileEntry, ImageContent } from '@bootline/policy';
import { storedPath } from '../files/stored-path.ts';

export interface PlacedFile {
  id: string;
  path: string;
  size: number;
  sha256: string;
}

/** What a source was found to be. Versions that are edited from it carry this on. */
export interface Finding {
  verdict: string;
  installer: boolean;
  /** The paths of the initrds and tree files that came with it. Any others were added by an administrator. */
  paths: string[];
  /** Without the errors that an edit has mended. */
  problems: Problem[];
}

/** What a version of a library bundle stores. Its root path may hold a password, so the API never shows it. */
export type NbiSpec = Omit<NbiBundle, 'problems'>;

export interface UploadedNbiSpec extends NbiSpec {
  files: PlacedFile[];
  finding: Finding;
  problems: Problem[];
}

/** What a version of any other kind of image stores. Files never change, so what is known of them is copied. */
export interface StoredSpec {
  /** An empty kernel is one that has yet to be supplied, and goes with an error among the problems. */
  boot: ImageContent['boot'];
  files: PlacedFile[];
  /** The paths that the administrator chose. */
  tree: string[];
  answerFiles: AnswerFile[];
  /** The firmware that can start it, before the image's own limit. */
  fits: PcFirmware[];
  /** Of the kernel or program. Null for a script. */
  signed: { path: string; signatures: Signature[] } | null;
  /** The ISO is among `files`. Its index is not, since nobody is served that. */
  disc?: { iso: PlacedFile; index: PlacedFile };
  finding?: Finding;
  problems?: Problem[];
}

export type VersionSpec = StoredSpec | UploadedNbiSpec;

export const CONTENT_FIELDS = ['kernel', 'initrds', 'cmdline', 'file', 'script', 'url', 'tree', 'answerFiles'] as const;

/** What an image holds, as the API writes it. */
export type ContentFields = Pick<Image, (typeof CONTENT_FIELDS)[number]>;

export function fieldsOf(spec: StoredSpec | undefined): ContentFields {
  const ids = new Map(spec?.files.map(({ path, id }) => [path, id]));
  const idAt = (path: string): string => ids.get(path) ?? '';
  const boot = spec?.boot;
  const loaded = boot && 'kernel' in boot ? boot : undefined;
  return {
    kernel: loaded?.kernel ? idAt(loaded.kernel) : null,
    initrds: loaded?.initrds.map(idAt) ?? [],
    cmdline: loaded?.cmdline ?? null,
    file: boot?.kind === 'file' ? idAt(boot.file) : null,
    script: boot?.kind === 'ipxe' ? boot.script : null,
    url: boot?.kind === 'ipxe-url' ? boot.url : null,
    tree: (spec?.tree ?? []).map((path) => ({ path, fileId: idAt(path) })),
    answerFiles: spec?.answerFiles ?? [],
  };
}

export function placed({ id, size, sha256 }: FileRow, path: string): PlacedFile {
  return { id, path, size: Number(size), sha256 };
}

export function entriesOf(files: PlacedFile[]): FileEntry[] {
  return files.map(({ path, sha256 }) => ({ path, source: storedPath(sha256) }));
}

export function contentOf({ boot, files, answerFiles, disc }: StoredSpec): ImageContent {
  const content = { boot, files: entriesOf(files), answerFiles };
  if (!disc) return content;
  return { ...content, disc: { source: storedPath(disc.iso.sha256), index: storedPath(disc.index.sha256) } };
}
