import type { NbiBundle } from '../nbi/types.ts';
import type { Problem } from '../problem.ts';

/** The name under which machines fetch the ISO itself. Ubuntu wants it to end in `.iso`. */
export const ISO_PATH = 'image.iso';

/** `path` is what machines ask for; `source` is an absolute path on disk. */
export interface SourceFile {
  path: string;
  source: string;
}

export type Extent = [offset: number, length: number];

/** Each file's pieces in the ISO, by its path without a leading slash. Links are resolved. */
export type DiscIndex = Record<string, Extent[]>;

export type Finding = { verdict: string; installer: boolean; problems: Problem[] } & (
  | { kind: 'nbi'; directory: string; bundle: NbiBundle; files: SourceFile[] }
  | {
      kind: 'linux' | 'windows';
      kernel: SourceFile | null;
      initrds: SourceFile[];
      cmdline: string;
      disc: DiscIndex | null;
      /** More files to serve beside the kernel, which `cmdline` names: the modloop of Alpine's netboot archive. */
      tree?: SourceFile[];
    }
  | { kind: 'file'; file: SourceFile; tree: SourceFile[] }
);

export type Recognised = Finding & { name: string };

export interface RecogniseOptions {
  /** The name that it was uploaded under. It names the image, and decides nothing. */
  name: string;
  /** An empty folder, which the caller removes. */
  workDir: string;
  signal?: AbortSignal;
}

/** The files of an ISO, an archive or a folder. */
export interface Contents {
  paths: string[];
  readStart(path: string, limit: number): Promise<Buffer>;
  /** Where the file lies on disk, after copying it there if need be. */
  onDisk(path: string): Promise<string>;
}
