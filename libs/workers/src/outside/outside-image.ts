import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { FIRST_OUTSIDE_SERIAL, type PolicyImage } from '@bootline/policy';
import { isInside, refusalOfAddress } from '@bootline/tftp/internal';
import type { OutsideConfig } from '../config.ts';
import { Nonsense, quoted } from './outside-api.ts';

export type Folders = OutsideConfig['folders'];

const MAX_URL_LENGTH = 4096;
const VERSIONS = 2 ** 20;

const digestOf = (value: unknown): Buffer => createHash('sha256').update(JSON.stringify(value)).digest();

/** What every outside image has. Its id follows its name, so the history groups it; its version follows its content. */
export function outsideImage(service: string, name: string, content: unknown): Omit<PolicyImage, 'kind' | 'installer'> {
  const identity = digestOf([service, name]);
  return {
    id: `outside-${identity.toString('hex', 0, 8)}`,
    serial: FIRST_OUTSIDE_SERIAL + (identity.readUInt32BE() % FIRST_OUTSIDE_SERIAL),
    version: digestOf(content).readUInt32BE() % VERSIONS,
    ...{ name, outside: service, enabled: true, broken: false, access: 'restricted', others: {} },
  };
}

/** A URL in an answer, checked: `http`, `https`, or a `file` in one of the named folders. */
export function sourceUrl(field: string, text: unknown, base: string | undefined, folders: Folders): URL {
  if (typeof text !== 'string' || text === '') throw new Nonsense(`${field} is missing, or is not text`);
  const url = text.length <= MAX_URL_LENGTH && URL.canParse(text, base) ? new URL(text, base) : undefined;
  if (!url || !['http:', 'https:', 'file:'].includes(url.protocol))
    throw new Nonsense(`${field} is ${quoted(text)}, which is no http, https or file URL`);
  if (url.protocol === 'file:' && !inFolder(url, folders))
    throw new Nonsense(`${field} is ${quoted(text)}, which is in no folder that --outside-files names`);
  if (refusalOfAddress(url.hostname))
    throw new Nonsense(`${field} is ${quoted(text)}, a link-local address, which Bootline never fetches from`);
  return url;
}

/** The named folder that a `file:` URL lies in, and its path from there. Links are checked when it is opened. */
export function inFolder(url: URL, folders: Folders): { root: string; segments: string[] } | undefined {
  let path: string;
  try {
    path = fileURLToPath(url);
  } catch {
    return undefined;
  }
  if (path.includes('\0')) return undefined;
  for (const folder of folders) {
    const prefix = [folder.path, folder.realPath].find((candidate) => isInside(candidate, path));
    if (prefix) return { root: folder.realPath, segments: path.slice(prefix.length).split('/').filter(Boolean) };
  }
  return undefined;
}

/** Stands in a command line for the URL of one of the image's files. An answer's own text is ASCII. */
export const fileMark = (path: string): string => `«${path}»`;

export function withFileUrls(cmdline: string, folderUrl: string): string {
  return cmdline.replace(/«([^»]*)»/g, (_mark, path: string) => `${folderUrl}/${path}`);
}
