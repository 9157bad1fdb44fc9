import type { ReadRequest, SizedStream } from '../server/types.ts';
import type { RewriteRule } from './rewrite-rules.ts';

export const DEFAULT_MAX_UPLOAD_BYTES = 8 * 2 ** 30;
export const DEFAULT_UMASK = 0o022;

/** The options that are plain data. */
export interface FolderSettings {
  /** Folders and http(s) URLs, searched in this order. A single regular file is the answer to every name. */
  roots: readonly string[];
  /** The URL prefix for names that no root has. */
  fallbackUrl?: string;
  /** Do not append the name to a URL root or the fallback: the web server reads it from `X-TFTP-File`. */
  fixedUrl?: boolean;
  /** Folders outside the roots that links may lead into, for reading. */
  linkFolders?: readonly string[];
  /** A client is kept to the subfolder named after its address. With `optional`, one that has none gets the roots. */
  clientFolders?: 'optional' | 'required';
  /** Do not fold backslashes and case. */
  exactNames?: boolean;
  /** Serve names that begin with a dot. */
  hiddenFiles?: boolean;
  /** Send no error packet for a missing file. */
  silentMissing?: boolean;
  /** Read only files that everyone may read, and replace only those that everyone may write. */
  bsdPermissions?: boolean;
  /** Off by default. `create` also replaces, and `discard` accepts any upload and keeps none. */
  write?: 'existing' | 'create' | 'discard';
  /** Refuse every read. */
  writeOnly?: boolean;
  /** Default 8 GiB. */
  maxUploadBytes?: number;
  /** For new files, in place of the process's own. Default 0o022. */
  umask?: number;
}

export interface FolderOptions extends FolderSettings {
  /** From `parseRewriteRules`. They run before anything else looks at a name. */
  rules?: readonly RewriteRule[];
  /** Fetches for URL roots, links to URLs and the fallback: an HttpRelay. Without it, links to URLs are missing files. */
  relay?: { read(baseUrl: string, path: string | undefined, request: ReadRequest): Promise<SizedStream> };
  /** Given a real path. Such a file is neither read nor written. */
  isPrivate?(path: string): boolean;
  /** Given the real path that an upload would replace or make, and every name below a root that it goes by. */
  isProtected?(path: string, names: string[]): boolean | Promise<boolean>;
}
