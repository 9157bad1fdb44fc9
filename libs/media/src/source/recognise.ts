import { resolve } from 'node:path';
import { listFolder } from '../archive/list-folder.ts';
import { recogniseFiles } from '../archive/recognise-files.ts';
import { unpackTar } from '../archive/tar.ts';
import { Unpacker } from '../archive/unpacker.ts';
import { unpackZip } from '../archive/zip.ts';
import { recogniseIso } from '../iso/recognise-iso.ts';
import { recogniseProgram } from './recognise-program.ts';
import { describeOtherFile, sniffSource } from './sniff.ts';
import { SourceError } from './source-error.ts';
import type { Finding, Recognised, RecogniseOptions } from './types.ts';

const NAME_LENGTH = 100;
const UNKNOWN = 'is not an ISO, zip, tar or tar.gz. If it should be one, it is damaged: download it again.';

/** Says what an ISO, archive or program is and how it boots, or rejects with a `SourceError` that says why it cannot. */
export async function recognise(path: string, options: RecogniseOptions): Promise<Recognised> {
  options.signal?.throwIfAborted();
  const workDir = resolve(options.workDir);
  const format = await sniffSource(path);
  if (!format) {
    const program = await recogniseProgram(path);
    if (program) return named(program, options.name);
    throw new SourceError(`${options.name} ${(await describeOtherFile(path)) ?? UNKNOWN}`);
  }
  if (format === 'iso') return named(await recogniseIso(path, { ...options, workDir }), options.name);

  const unpacker = await Unpacker.open(path, workDir, options.signal);
  const files = await unpacker.run(() =>
    format === 'zip' ? unpackZip(path, unpacker) : unpackTar(path, format === 'tar.gz', unpacker),
  );
  return named(await recogniseFiles(files, { workDir }), options.name);
}

/** The same for files that are unpacked already. Nothing in the folder is changed. */
export async function recogniseFolder(directory: string, { name }: { name: string }): Promise<Recognised> {
  const folder = resolve(directory);
  return named(await recogniseFiles(await listFolder(folder), { folder }), name);
}

function named(finding: Finding, uploadedName: string): Recognised {
  const plain = uploadedName.replace(/(\.(iso|img|zip|tar|tgz|gz|nbi|efi|bin)){1,3}$/i, '');
  const name = (finding.kind === 'nbi' && finding.bundle.info.name) || plain.slice(0, NAME_LENGTH).trim() || 'Image';
  return { ...finding, name };
}
