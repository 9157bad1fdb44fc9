import { realpath } from 'node:fs/promises';
import { resolve, sep } from 'node:path';
import type { Writable } from 'node:stream';
import { isPublic } from '@bootline/policy';
import { loaderAt, LOADERS, readScriptRequest } from '@bootline/pxe';
import {
  ErrorCode,
  HttpRelay,
  parseRewriteRules,
  type ReadRequest,
  type ReadSource,
  type SizedStream,
  TftpError,
  TftpFolder,
  type WriteRequest,
} from '@bootline/tftp';
import { FileRefusal, isInside, tftpErrorOf } from '@bootline/tftp/internal';
import { isInLibrary } from '../files/bundle-files.ts';
import type { OpenPlain } from '../files/location.ts';
import { isServed } from '../files/published-file.ts';
import { filtered } from '../pybootd/filters.ts';
import type { WorkerContext } from '../runtime/context.ts';
import type { Endpoint } from '../runtime/endpoints.ts';

/** The site's own files. Their folders may well hold a library or the data folder, and are no way around its rules. */
export class PlainRoot {
  private readonly folder: TftpFolder;
  /** The folders beyond the roots that pybootd's filters lead into. */
  private readonly filterFolders = new Map<string | undefined, TftpFolder>();

  constructor(private readonly context: WorkerContext) {
    const { folder = { roots: [] }, rules = '', relay } = context.config.tftp;
    this.folder = new TftpFolder({
      ...folder,
      // The service keeps silent for every missing file, and the history must still hear of it.
      silentMissing: false,
      rules: parseRewriteRules(rules),
      relay: new HttpRelay(relay),
      isPrivate: (path) => this.isPrivate(path),
      isProtected: (path, names) => this.isProtected(path, names),
    });
    for (const { folder: root } of context.config.outside?.pybootd?.filters ?? [])
      if (root)
        this.filterFolders.set(root, new TftpFolder({ roots: [root], isPrivate: (path) => this.isPrivate(path) }));
  }

  /** A site's own file comes before one of ours with the same name, but no boot waits for a web server to say so. */
  opener(request: ReadRequest): OpenPlain<ReadSource | SizedStream> | undefined {
    const { roots = [], fallbackUrl } = this.context.config.tftp.folder ?? {};
    if (roots.length === 0 && fallbackUrl === undefined && this.filterFolders.size === 0) return undefined;
    return async (ours) => {
      const translated = this.throughFilters(request);
      if (translated) return translated.catch((error: unknown) => Promise.reject(refusalOf(error)));
      if (ours) return (await this.folder.ownFile(request)) ?? ours.open();
      return this.folder.read(request).catch((error: unknown) => Promise.reject(refusalOf(error)));
    };
  }

  async write(request: WriteRequest, endpoint: Endpoint): Promise<Writable> {
    if (!isServed(this.context, { protocol: 'tftp', endpoint, address: request.client.address }))
      throw tftpErrorOf(new FileRefusal('forbidden', 'TFTP is off for its network.'));
    return this.folder.write(request);
  }

  private throughFilters(request: ReadRequest): Promise<ReadSource | SizedStream> | undefined {
    const { config, claims } = this.context;
    const filters = config.outside?.pybootd?.filters;
    if (!filters) return undefined;
    const told = claims.at(request.client.address, Date.now())?.plain?.told;
    return filtered(filters, request, told, (root, asked) => (this.filterFolders.get(root) ?? this.folder).read(asked));
  }

  private isPrivate(path: string): boolean {
    const { snapshot, config } = this.context;
    if (isInside(config.dataDir, path)) return true;
    const holders = snapshot.images
      .filter(isInLibrary)
      .filter(({ location }) => isInside(location.realDirectory, path));
    if (holders.length > 0) return !holders.every((image) => isPublic(image, snapshot));
    // A bundle that is no image may be a restricted one that was shelved.
    return config.tftp.libraries.some(
      (library) => isInside(library, path) && /\.nbi\b.*[\\/]/i.test(path.slice(library.lastIndexOf(sep))),
    );
  }

  /** An upload under the name of a loader or script would be served in its place, so the names are kept too. */
  private async isProtected(path: string, names: string[]): Promise<boolean> {
    const { snapshot, config } = this.context;
    const tails = names.flatMap((name) => name.split(/[\\/]/).map((_, at, parts) => parts.slice(at).join('/')));
    const isOurs = (name: string): boolean => Boolean(loaderAt(name) ?? readScriptRequest(name));
    if (tails.some((name) => isOurs(name) || isOurs(name.normalize('NFC').toLowerCase()))) return true;
    const loaders = LOADERS.flatMap(({ id }) => snapshot.loader(id) ?? []);
    const kept = [
      ...config.tftp.libraries,
      ...config.tftp.loaderDirs,
      ...(config.outside?.folders ?? []).map(({ path }) => path),
      ...snapshot.images.filter(isInLibrary).map(({ location }) => location.realDirectory),
      ...loaders.map(({ source }) => resolve(config.dataDir, source)),
    ];
    const real = await Promise.all(kept.map((each) => realpath(each).catch(() => each)));
    return real.some((each) => isInside(each, path));
  }
}

function refusalOf(error: unknown): unknown {
  if (!(error instanceof TftpError)) return error;
  if (error.cause instanceof FileRefusal) return error.cause;
  if (error.code === ErrorCode.FileNotFound) return new FileRefusal('missing', error.message);
  return new FileRefusal(error.code === ErrorCode.AccessViolation ? 'forbidden' : 'failed', error.message);
}
