import { chmod, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { parse } from 'yaml';
import { Failure } from '../errors.ts';
import { printJson } from '../output.ts';
import { withServer } from '../remote/connection.ts';
import type { RemoteFlags } from '../remote/flags.ts';
import { notOurs } from '../remote/transport.ts';

export async function exportTo(file: string | undefined, flags: RemoteFlags): Promise<void> {
  const text = await withServer(flags, async (api, { url }) => {
    const response = await api.download('GET /configuration');
    if (!response.headers.get('content-type')?.includes('yaml')) throw notOurs(url);
    return response.text();
  });
  if (file === undefined || file === '-') {
    if (flags.json) printJson(parse(text, { schema: 'core' }));
    else process.stdout.write(text);
    return;
  }
  try {
    await replace(file, text);
  } catch (error) {
    throw new Failure(`Cannot write ${file} (${(error as NodeJS.ErrnoException).code}).`);
  }
  if (flags.json) printJson({ file, bytes: Buffer.byteLength(text) });
}

/** Whole or not at all: half a configuration is still valid YAML. */
async function replace(file: string, text: string): Promise<void> {
  const old = await stat(file).catch(() => undefined);
  if (old && !old.isFile()) return writeFile(file, text);
  const target = old ? await realpath(file) : file;
  const draft = `${target}.${process.pid}.new`;
  try {
    await writeFile(draft, text, { mode: old?.mode });
    if (old) await chmod(draft, old.mode);
    await rename(draft, target);
  } finally {
    await rm(draft, { force: true });
  }
}
