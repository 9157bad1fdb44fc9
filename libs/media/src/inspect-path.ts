import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { errorCode } from './disk.ts';
import { InspectError, inspectNbi, verdictOn, type LibraryVerdict, type NbiVerdict } from './inspect.ts';
import { isUsable, type Problem } from './problem.ts';
import { recognise } from './source/recognise.ts';
import { sniffSource } from './source/sniff.ts';
import { SourceError } from './source/source-error.ts';

export interface SourceVerdict {
  format: 'iso' | 'archive';
  kind: 'linux' | 'windows' | 'file';
  name: string;
  verdict: string;
  installer: boolean;
  /** What a machine loads, in order. */
  files: string[];
  cmdline: string | null;
  usable: boolean;
  problems: Problem[];
}

/** The server's verdict on an ISO or archive, or on anything that `inspectNbi` takes. */
export async function inspectPath(path: string): Promise<SourceVerdict | NbiVerdict | LibraryVerdict> {
  // `inspectNbi` has the words for a path that cannot be read.
  const format = await stat(path)
    .then((stats) => (stats.isFile() ? sniffSource(path) : undefined))
    .catch(() => undefined);
  if (!format) return inspectNbi(path);

  const workDir = await mkdtemp(join(tmpdir(), 'bootline-inspect-'));
  try {
    const found = await recognise(path, { name: basename(path), workDir });
    if (found.kind === 'nbi') return verdictOn(found.bundle);
    const { kind, name, verdict, installer, problems } = found;
    const loaded = found.kind === 'file' ? [found.file] : [found.kernel, ...found.initrds];
    return {
      format: format === 'iso' ? 'iso' : 'archive',
      kind,
      name,
      verdict,
      installer,
      files: loaded.map((file) => file?.path ?? 'wimboot'),
      cmdline: found.kind === 'file' ? null : found.cmdline,
      usable: isUsable(found),
      problems,
    };
  } catch (cause) {
    if (cause instanceof SourceError) throw new InspectError(`${path}: ${cause.message}`, { cause });
    if (errorCode(cause) !== 'ENOSPC') throw cause;
    throw new InspectError(`${tmpdir()} filled up while ${path} was unpacked. Set TMPDIR to a folder with more room.`);
  } finally {
    await rm(workDir, { recursive: true, force: true });
  }
}
