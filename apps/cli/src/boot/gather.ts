import { constants, createWriteStream } from 'node:fs';
import { access, realpath, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { ImageContent } from '@bootline/policy';
import { Failure } from '../errors.ts';
import { printLines } from '../output.ts';
import { isUrl, pathOf } from '../values.ts';

const FILE_REFERENCE = /\{\{\s*ID\s+"([^"]*)"\s*\}\}/g;
const MAX_DOWNLOAD_BYTES = 64 * 2 ** 30;

/** Makes one image of files and URLs. URLs are fetched once, now, so that a wrong one fails here and not at a machine. */
export async function gatherImage(
  given: { kernel: string; initrds: string[]; cmdline: string },
  folder: string,
  signal: AbortSignal,
): Promise<ImageContent & { boot: { kind: 'linux' } }> {
  const files: ImageContent['files'] = [];
  const add = async (source: string): Promise<string> => {
    // The number keeps two files of one name apart. The name's ending matters to some installers.
    const name = basename(isUrl(source) ? source.replace(/[?#].*/s, '') : source).replace(/[^\w.-]+/g, '_');
    const path = `${files.length}-${name.slice(-40)}`;
    files.push({
      path,
      source: isUrl(source) ? await download(source, join(folder, path), signal) : await localFile(source),
    });
    return path;
  };

  const kernel = await add(given.kernel);
  const initrds: string[] = [];
  for (const initrd of given.initrds) initrds.push(await add(initrd));
  const referenced = new Map<string, string>();
  for (const [, source = ''] of given.cmdline.matchAll(FILE_REFERENCE)) {
    if (!referenced.has(source)) referenced.set(source, await add(source));
  }
  const cmdline = given.cmdline.replace(
    FILE_REFERENCE,
    (_match, source: string) => `{{ files["${referenced.get(source)}"] }}`,
  );
  return { boot: { kind: 'linux', kernel, initrds, cmdline }, files, answerFiles: [] };
}

async function localFile(given: string): Promise<string> {
  const path = pathOf('A file name', given);
  try {
    await access(path, constants.R_OK);
    if ((await stat(path)).isFile()) return await realpath(path);
  } catch {
    // Missing, unreadable and not a file all have the same fix.
  }
  throw new Failure(`"${given}" is not a file that can be read. Give a file, or an http or https URL.`);
}

async function download(url: string, target: string, signal: AbortSignal): Promise<string> {
  const shown = url.replace(/\/\/[^/]*@/, '//');
  printLines(`Fetching ${shown}`);
  try {
    const response = await fetch(url, { signal, headers: { 'accept-encoding': 'identity' } });
    if (!response.ok || !response.body)
      throw new Error(`the server answered ${response.status} ${response.statusText}`);
    await pipeline(response.body, withinLimit, createWriteStream(target));
    return target;
  } catch (error) {
    const { message, cause } = error as Error;
    const reason = (cause instanceof Error ? cause.message : message).replaceAll(url, shown);
    throw new Failure(`${shown} could not be fetched: ${reason}. Check the URL, or download it and give the file.`);
  }
}

async function* withinLimit(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > MAX_DOWNLOAD_BYTES) throw new Error(`it is over ${MAX_DOWNLOAD_BYTES / 2 ** 30} GiB`);
    yield chunk;
  }
}
