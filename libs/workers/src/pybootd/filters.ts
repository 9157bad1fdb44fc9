import { globMatches } from '@bootline/policy';
import type { ReadRequest, ReadSource, SizedStream } from '@bootline/tftp';
import { FileRefusal, requestedName } from '@bootline/tftp/internal';
import { contentOfText } from '../files/content.ts';
import type { NameFilter } from './config.ts';

const VARIABLE = '{filename}';
const MAX_POINTER_BYTES = 1024;

type Opened = ReadSource | SizedStream;
/** Reads from the TFTP root, or from `folder`, by the root's own rules on what may be served. */
export type ReadIn = (folder: string | undefined, request: ReadRequest) => Promise<Opened>;

/**
 * Undefined for a name that no filter matches. `named` is the file that the access service gave for this machine.
 *
 * pybootd's manual and its code disagree. In the manual `{filename}` is the requested name, and `[path]` a file that
 * holds the real name. In the code they are that service's name, and text to send. With no such name the code's
 * meaning is of no use, so each applies where it can have been meant.
 */
export function filtered(
  filters: NameFilter[],
  request: ReadRequest,
  named: string | undefined,
  readIn: ReadIn,
): Promise<Opened> | undefined {
  const asked = requestedName(request).replace(/^(?:\.?\/)+/, '');
  const filter = filters.find(({ glob }) => globMatches(glob, asked));
  if (!filter) return undefined;
  const path = filter.path.replaceAll(VARIABLE, () => named ?? asked);
  const read = (folder: string | undefined, file: string): Promise<Opened> =>
    readIn(folder, { ...request, file, rawFile: Buffer.from(file) });
  if (!filter.indirect) return read(filter.folder, path);
  if (named !== undefined && filter.path.includes(VARIABLE)) return Promise.resolve(contentOfText(path));
  return read(filter.folder, path).then(async (pointer) => read(undefined, await nameIn(pointer, path)));
}

async function nameIn(pointer: Opened, path: string): Promise<string> {
  const bytes = await startOf(pointer);
  const name = new TextDecoder().decode(bytes).trim();
  if (name && bytes.length <= MAX_POINTER_BYTES && !/\p{Cc}/u.test(name)) return name;
  throw new FileRefusal('failed', `a filter reads its real name from "${path}", which must hold one name and no more.`);
}

async function startOf(opened: Opened): Promise<Buffer> {
  if ('stream' in opened) {
    let bytes = Buffer.alloc(0);
    for await (const piece of opened.stream as AsyncIterable<Buffer>) {
      bytes = Buffer.concat([bytes, piece]);
      if (bytes.length > MAX_POINTER_BYTES) break;
    }
    return bytes;
  }
  try {
    const buffer = Buffer.alloc(Math.min(opened.size, MAX_POINTER_BYTES + 1));
    return buffer.subarray(0, await opened.read(buffer, 0));
  } finally {
    await opened.close();
  }
}
