import type { Problem } from '@bootline/contract';
import type { NbiBundle, SourceFile } from '@bootline/media';
import type { Arrival } from '../../files/files.service.ts';
import { listOf } from '../dependants.ts';
import { ImagePaths } from '../image-paths.ts';
import type { Finding } from '../stored-spec.ts';
import type { Reading } from './read-origin.ts';
import type { Staging } from './staging.ts';

export interface Part {
  path: string;
  arrival: Arrival;
}

/** A recognised source whose files are all ready to be stored. */
export type Staged = { name: string; finding: Finding } & (
  | { kind: 'nbi'; bundle: NbiBundle; files: Part[] }
  | {
      kind: 'linux' | 'windows';
      kernel: Part | undefined;
      initrds: Part[];
      cmdline: string;
      tree: Part[];
      disc: { iso: Arrival; index: Arrival } | undefined;
    }
  | { kind: 'file'; file: Part; tree: Part[] }
);

const MAX_NAME_LENGTH = 200;

/** `fallbackKernel` is for a source that brings none. */
export async function stageParts(
  { recognised, whole }: Reading,
  staging: Staging,
  fallbackKernel?: SourceFile,
): Promise<Staged> {
  const { verdict, installer, problems } = recognised;
  const name = [...recognised.name].slice(0, MAX_NAME_LENGTH).join('');
  const finding: Finding = { verdict, installer, paths: [], problems: [...problems] };
  const take = async ({ path, source }: SourceFile): Promise<Part> => ({
    path,
    arrival: await staging.take(source, path),
  });
  const takeAll = async (files: SourceFile[]): Promise<Part[]> => {
    const parts: Part[] = [];
    for (const file of files) parts.push(await take(file));
    return parts;
  };

  if (recognised.kind === 'nbi') {
    return { name, finding, kind: 'nbi', bundle: recognised.bundle, files: await takeAll(recognised.files) };
  }
  const paths = new ImagePaths();
  const beside = recognised.tree ?? [];
  const served = new Set(beside.filter(({ path }) => paths.tryAdd(path)));
  finding.problems.push(...leftOut(beside.filter((file) => !served.has(file))));
  const tree = await takeAll([...served]);
  finding.paths = [...tree, ...(recognised.kind === 'file' ? [] : recognised.initrds)].map(({ path }) => path);
  if (recognised.kind === 'file') return { name, finding, tree, kind: 'file', file: await take(recognised.file) };

  const { kind, cmdline, disc } = recognised;
  const kernel = recognised.kernel ?? fallbackKernel;
  return {
    ...{ name, finding, kind, cmdline, tree },
    kernel: kernel && (await take(kernel)),
    initrds: await takeAll(recognised.initrds),
    disc:
      disc && whole
        ? {
            iso: await staging.take(whole.path, whole.name),
            index: await staging.takeText(JSON.stringify(disc), `${whole.name}.index.json`),
          }
        : undefined,
  };
}

function leftOut(files: SourceFile[]): Problem[] {
  if (files.length === 0) return [];
  const names = listOf(
    files.map(({ path }) => `"${path}"`),
    files.length,
  );
  return [
    { severity: 'warning', message: `These files have paths that cannot be served, and were left out: ${names}.` },
  ];
}
