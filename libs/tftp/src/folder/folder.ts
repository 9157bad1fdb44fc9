import { relative } from 'node:path';
import type { Writable } from 'node:stream';
import { ErrorCode, TftpError } from '../protocol/errors.ts';
import { SilentRefusal } from '../server/refusals.ts';
import type { ReadRequest, ReadSource, SizedStream, WriteRequest } from '../server/types.ts';
import { type Confinement, findConfined } from './confined-file.ts';
import { type OpenFile, openFile, unchanging } from './open-file.ts';
import { DEFAULT_MAX_UPLOAD_BYTES, DEFAULT_UMASK, type FolderOptions } from './options.ts';
import { asRefusal, FileRefusal, isMissing, noSuchFile, tftpErrorOf } from './refusal.ts';
import { plainAddress, requestedName, segmentsOf } from './request-path.ts';
import { type Asker, rewriteName } from './rewrite.ts';
import { type Place, placesIn, realFolders, type Root, rootsOf, rootsOfClient } from './roots.ts';
import { StagedFile } from './staged-file.ts';
import { requireWithin, uploadStream } from './upload.ts';
import { findUploadTarget, type UploadTarget } from './upload-target.ts';

type Opened = ReadSource | SizedStream;

/** A request after its name was rewritten and checked. */
interface Search {
  segments: string[];
  /** Where to look in this root. */
  placesIn(root: Root): Promise<Place[]>;
}

const isNotFound = (error: unknown): boolean =>
  isMissing(error) || (error instanceof TftpError && error.code === ErrorCode.FileNotFound);

/** Ready-made handlers that serve folders: `new TftpServer({ read: folder.read, write: folder.write })`. */
export class TftpFolder {
  readonly #options: FolderOptions;
  readonly #roots: Root[];

  /** Throws if a root is not there, or the options contradict each other. */
  constructor(options: FolderOptions) {
    this.#options = options;
    this.#roots = rootsOf(options);
    if (!options.relay && this.#roots.some(({ kind }) => kind === 'url'))
      throw new Error('A URL can only be served with a relay.');
  }

  /** Refuses with a TftpError whose `cause` tells the administrator why. */
  readonly read = async (request: ReadRequest): Promise<Opened> => {
    try {
      return await this.#read(request);
    } catch (error) {
      if (this.#options.silentMissing && isNotFound(error)) throw new SilentRefusal('File not found', { cause: error });
      throw error instanceof TftpError ? error : tftpErrorOf(asRefusal(error));
    }
  };

  readonly write = async (request: WriteRequest): Promise<Writable> => {
    const { write, maxUploadBytes: maxBytes = DEFAULT_MAX_UPLOAD_BYTES, umask = DEFAULT_UMASK } = this.#options;
    try {
      if (!write) throw new FileRefusal('forbidden', 'writes are off.');
      requireWithin(maxBytes, request.size ?? 0);
      const search = await this.#search(request, 'write');
      const file = write === 'discard' ? undefined : await StagedFile.create(await this.#target(search));
      return uploadStream(file, { maxBytes, mode: 0o666 & ~umask });
    } catch (error) {
      throw tftpErrorOf(asRefusal(error, 'write'));
    }
  };

  /**
   * The file that a folder really holds under this name: never a URL, nor the one file that answers every name.
   * @internal
   */
  async ownFile(request: ReadRequest): Promise<OpenFile | undefined> {
    const search = this.#options.writeOnly ? undefined : await this.#search(request, 'read').catch(() => undefined);
    for (const root of this.#roots) {
      for (const { root: folder, segments } of (await search?.placesIn(root)) ?? []) {
        const confinement = await this.#forReading(folder, this.#options.exactNames);
        const found = await findConfined(confinement, segments).catch(unlessNotFound);
        if (found && !('url' in found)) return found;
      }
    }
    return undefined;
  }

  async #read(request: ReadRequest): Promise<Opened> {
    const { writeOnly, exactNames, bsdPermissions } = this.#options;
    if (writeOnly) throw new FileRefusal('forbidden', 'the server is write-only.');
    const [first] = this.#roots;
    if (first?.kind === 'file') {
      this.#nameOf(request, 'read');
      return unchanging(await openFile(first.path, { publicOnly: bsdPermissions }));
    }
    const search = await this.#search(request, 'read');
    const attempts = this.#roots.map((root) => () => this.#readFrom(root, search, request, exactNames));
    // An exact name in a later folder beats another case in an earlier one.
    const leading = this.#roots.filter((_, index) => this.#roots.slice(0, index + 1).every(isFolder));
    if (!exactNames && leading.length > 1)
      attempts.unshift(...leading.map((root) => () => this.#readFrom(root, search, request, true)));
    return firstFound(attempts);
  }

  async #readFrom(root: Root, search: Search, request: ReadRequest, exactCase = false): Promise<Opened> {
    if (root.kind === 'url') {
      return this.#fetch(root.url, this.#options.fixedUrl ? undefined : `/${search.segments.join('/')}`, request);
    }
    const attempts = (await search.placesIn(root)).map((place) => async () => {
      const found = await findConfined(await this.#forReading(place.root, exactCase), place.segments);
      return 'url' in found ? this.#fetch(found.url, found.rest.join('/'), request) : unchanging(found);
    });
    return firstFound(attempts);
  }

  #fetch(url: string, path: string | undefined, request: ReadRequest): Promise<Opened> {
    const { relay } = this.#options;
    if (!relay) throw noSuchFile();
    return relay.read(url, path, request);
  }

  /** The first file of that name; else, for `create`, the first root that has its folder. */
  async #target(search: Search): Promise<UploadTarget> {
    const { write, isProtected } = this.#options;
    let chosen: [UploadTarget, Place] | undefined;
    for (const place of (await Promise.all(this.#roots.map(search.placesIn))).flat()) {
      const target = await findUploadTarget(this.#confinement(place.root), place.segments);
      if (target && (target.existing || (write === 'create' && !chosen))) chosen = [target, place];
      if (target?.existing) break;
    }
    if (!chosen) {
      const why = write === 'create' ? 'its folder does not exist.' : 'only files that exist may be written.';
      throw new FileRefusal('missing', why);
    }
    const [target, { root }] = chosen;
    if (await isProtected?.(target.path, [search.segments.join('/'), relative(root, target.path)]))
      throw new FileRefusal('forbidden', 'it is protected from uploads.');
    return target;
  }

  #nameOf(request: ReadRequest, direction: Asker['direction']): string {
    const address = plainAddress(request.client.address);
    return rewriteName(this.#options.rules ?? [], requestedName(request), { address, direction });
  }

  async #search(request: ReadRequest, direction: Asker['direction']): Promise<Search> {
    const { hiddenFiles, exactNames, clientFolders } = this.#options;
    const name = this.#nameOf(request, direction);
    const segments = segmentsOf(name, { hidden: hiddenFiles, backslashes: !exactNames });
    const address = plainAddress(request.client.address);
    const own = await rootsOfClient(this.#roots.filter(isFolder), address, clientFolders);
    const asked = { segments, absolute: /^[\\/]/.test(name) };
    return {
      segments,
      placesIn: async (root) =>
        isFolder(root) && (own?.includes(root) ?? true) ? placesIn(root, asked, own ? [address] : []) : [],
    };
  }

  #confinement(root: string): Confinement {
    const { hiddenFiles, bsdPermissions, isPrivate } = this.#options;
    return { root, hidden: hiddenFiles, publicOnly: bsdPermissions, isPrivate };
  }

  async #forReading(root: string, exactCase: boolean | undefined): Promise<Confinement> {
    const folders = this.#roots.filter(isFolder).map(({ path }) => path);
    const others = [...(folders.length > 1 ? folders : []), ...(this.#options.linkFolders ?? [])];
    return { ...this.#confinement(root), exactCase, linkFolders: await realFolders(others) };
  }
}

function isFolder(root: Root): root is Extract<Root, { kind: 'folder' }> {
  return root.kind === 'folder';
}

function unlessNotFound(error: unknown): undefined {
  if (!isNotFound(error)) throw error;
}

async function firstFound<Found>(attempts: (() => Promise<Found>)[]): Promise<Found> {
  let missing: unknown;
  for (const attempt of attempts) {
    try {
      return await attempt();
    } catch (error) {
      unlessNotFound(error);
      missing = error;
    }
  }
  throw missing ?? noSuchFile();
}
