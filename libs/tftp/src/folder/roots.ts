import { realpathSync, statSync } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { join, resolve, sep } from 'node:path';
import { checkRelayUrl } from '../relay/target.ts';
import type { FolderSettings } from './options.ts';
import { FileRefusal, isMissing } from './refusal.ts';

export interface FolderRoot {
  kind: 'folder';
  /** Absolute, but with its links, so that a `current` link can be moved to a new release while we run. */
  path: string;
}

export type Root = FolderRoot | { kind: 'file'; path: string } | { kind: 'url'; url: string };

/** One folder to look in, and the name to look for there. */
export interface Place {
  /** With every link resolved. */
  root: string;
  /** The client's own folder, if any, and then the name. */
  segments: string[];
}

const isUrl = (text: string): boolean => /^[a-z][a-z+]+:\/\//i.test(text);

/** Throws an Error, written for whoever gave the settings, if they cannot work. */
export function rootsOf(settings: FolderSettings): Root[] {
  const { write, writeOnly, clientFolders, fallbackUrl, linkFolders = [] } = settings;
  if (fallbackUrl !== undefined) checkRelayUrl(fallbackUrl);
  const roots = settings.roots.map(rootOf);
  const has = (kind: Root['kind']): boolean => roots.some((root) => root.kind === kind);
  if (has('file') && (roots.length > 1 || fallbackUrl !== undefined))
    throw new Error('A single file answers every name, so nothing else can be served beside it. Give its folder.');
  if (writeOnly && !write) throw new Error('A write-only server must accept writes. Choose a write mode.');
  if (write && write !== 'discard' && !has('folder')) throw new Error('Uploads need a folder to be stored in.');
  if (clientFolders && !has('folder')) throw new Error('Folders for clients need a folder to lie in.');
  const stray = linkFolders.find((path) => isUrl(path) || rootOf(path).kind !== 'folder');
  if (stray !== undefined) throw new Error(`"${stray}" is not a folder. Give the folder that the links lead into.`);
  return fallbackUrl === undefined ? roots : [...roots, { kind: 'url', url: fallbackUrl }];
}

function rootOf(given: string): Root {
  if (isUrl(given)) {
    checkRelayUrl(given);
    return { kind: 'url', url: given };
  }
  try {
    const stats = statSync(realpathSync.native(given));
    if (stats.isDirectory() || stats.isFile())
      return { kind: stats.isFile() ? 'file' : 'folder', path: resolve(given) };
  } catch {
    // Missing, unreadable and neither folder nor file all have the same fix.
  }
  throw new Error(`"${given}" is not a folder or file that can be read. Give one that exists.`);
}

/** Those that exist at this moment. */
export async function realFolders(paths: readonly string[]): Promise<string[]> {
  return (await Promise.all(paths.map(realFolder))).filter((path) => path !== undefined);
}

function realFolder(path: string): Promise<string | undefined> {
  return realpath(path).catch((error: unknown) => {
    if (!isMissing(error)) throw error;
    return undefined;
  });
}

/** The roots in which this client has a folder of its own. Undefined if it is to get the roots themselves. */
export async function rootsOfClient(
  roots: FolderRoot[],
  address: string,
  mode: FolderSettings['clientFolders'],
): Promise<FolderRoot[] | undefined> {
  if (!mode) return undefined;
  const found = await Promise.all(roots.map(({ path }) => stat(join(path, address)).catch(() => undefined)));
  const own = roots.filter((_, index) => found[index]?.isDirectory());
  if (own.length > 0) return own;
  if (mode === 'required') throw new FileRefusal('forbidden', `there is no folder named ${address} for this client.`);
  return undefined;
}

/**
 * A name is taken from the top of the root, with or without a first slash. Servers that do not change their root
 * have taught devices to ask for the whole path, such as /srv/tftp/kernel, so that is understood too.
 */
export async function placesIn(
  { path }: FolderRoot,
  { segments, absolute }: { segments: string[]; absolute: boolean },
  client: string[],
): Promise<Place[]> {
  const root = await realFolder(path);
  if (root === undefined) return [];
  const prefixes = absolute ? [...new Set([path, root])].map((each) => each.split(sep).filter(Boolean)) : [];
  const below = prefixes
    .filter((prefix) => prefix.length < segments.length && prefix.every((part, index) => part === segments[index]))
    .map((prefix) => segments.slice(prefix.length));
  return [segments, ...below].map((name) => ({ root, segments: [...client, ...name] }));
}
