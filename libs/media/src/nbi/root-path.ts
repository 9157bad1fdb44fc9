// RootPath and BootFile as written. A remote root may hold a password, so no message here quotes one.
import { isIPv4 } from 'node:net';
import { quote } from '../problem.ts';
import type { KeyReader } from './key-reader.ts';

/** The root path is `prefix`, the host's address, then `suffix`. */
export interface RemoteRoot {
  kind: 'remote';
  prefix: string;
  host: string;
  suffix: string;
}

export type DeclaredRoot = { kind: 'file'; path: string } | RemoteRoot;

/** The kernel reads one DHCP option only. */
const MAX_ROOT_PATH_BYTES = 255;
const SHORTEST_ADDRESS = '1.1.1.1';
const URL_PARTS = /^([a-z][a-z\d+.-]*):\/\/([^/]*)(.*)$/is;
const NFS_PARTS = /^(nfs:)?([^:/]+):(\/.*)$/is;
const NOT_ALLOWED_IN_URL = /[^\x21-\x7e]|["<>\\^`{|}]/gu;
const CONTROL_CHARACTER = /[\p{Cc}\p{Cs}]/u;

export function isHost(text: string): boolean {
  // The resolver would take 010.0.0.1 as octal and 10.1 as 10.0.0.1.
  return /^[\d.]+$/.test(text) ? isIPv4(text) : /^\w[\w.-]{0,252}$/.test(text);
}

/** Checks a path that must stay inside the bundle, and returns it without `.` and empty parts. */
export function readInnerPath(keys: KeyReader, key: 'BootFile' | 'RootPath', text: string): string | null {
  const parts = text.split('/').filter((part) => part !== '' && part !== '.');
  const refuse = (fault: string): null => keys.fail(key, `is ${quote(text)}, which ${fault}`);
  if (CONTROL_CHARACTER.test(text)) return refuse('has control characters. Type the name again.');
  if (text.startsWith('/')) return refuse('is an absolute path. Put the file in the bundle and give its name.');
  if (parts.includes('..')) return refuse('has "..". Put the file in the bundle and give its name.');
  if (text.includes('\\')) return refuse('has a backslash. Separate folders with "/".');
  if (parts.length === 0) return refuse('names no file. Give the name of a file in the bundle.');
  if (parts.some((part) => part.startsWith('.'))) return refuse('is hidden, and never served. Drop the leading dot.');
  return parts.join('/');
}

export function readRootPath(keys: KeyReader, type: 'HTTP' | 'NFS'): DeclaredRoot | null {
  const text = keys.requiredText('RootPath', 'the name of the root image, such as NetInstall.dmg');
  if (text === null) return null;

  const url = URL_PARTS.exec(text);
  const nfs = NFS_PARTS.exec(text);
  if (!url && !nfs) {
    if (/^nfs:|^[^:]*:.*@/is.test(text)) return refuseRoot(keys, `is not a whole address. ${remoteForm(type)}`);
    const path = readInnerPath(keys, 'RootPath', text);
    return path === null ? null : { kind: 'file', path };
  }
  if (CONTROL_CHARACTER.test(text)) return refuseRoot(keys, 'has control characters. Type it again.');
  if (text.split(/[/:]/).includes('..')) return refuseRoot(keys, 'has "..". Give the direct path to the image.');

  const root = url ? readUrl(keys, type, url) : nfs && readNfs(keys, type, nfs);
  if (!root) return null;
  if (!isHost(root.host)) return refuseRoot(keys, 'has no valid host. Use an IPv4 address or a host name.');
  return buildRootPath(keys, root, isIPv4(root.host) ? root.host : SHORTEST_ADDRESS) === null ? null : root;
}

/** The text of option 17, or null when it does not fit. */
export function buildRootPath(keys: KeyReader, root: RemoteRoot, address: string): string | null {
  const rootPath = root.prefix + address + root.suffix;
  if (Buffer.byteLength(rootPath) <= MAX_ROOT_PATH_BYTES) return rootPath;
  return refuseRoot(keys, `is longer than the ${MAX_ROOT_PATH_BYTES} bytes that a Mac reads. Shorten the path.`);
}

function readUrl(keys: KeyReader, type: 'HTTP' | 'NFS', parts: RegExpExecArray): RemoteRoot | null {
  const [, scheme = '', authority = '', path = ''] = parts;
  if (scheme.toLowerCase() === 'https') {
    return refuseRoot(keys, "is an https URL, which a Mac's kernel cannot mount. Serve the image over http://.");
  }
  if (scheme.toLowerCase() !== 'http') return refuseRoot(keys, `is a URL that a Mac cannot mount. ${remoteForm(type)}`);
  if (type !== 'HTTP') return refuseRoot(keys, 'is an http URL, but Type is NFS. Set Type to HTTP.');

  // An unescaped slash in a password ends the authority early, and would pass part of the password off as the host.
  if (path.includes('@') && /[:@]/.test(authority)) {
    return refuseRoot(keys, 'is ambiguous. Write "/" in a password as %2F, and "@" in a path as %40.');
  }
  const hostStart = authority.lastIndexOf('@') + 1;
  const [, host, port] = /^([^:]*)(?::(\d{1,5}))?$/.exec(authority.slice(hostStart)) ?? [];
  if (host === undefined || (port !== undefined && (Number(port) < 1 || Number(port) > 65535))) {
    return refuseRoot(keys, 'has no valid host and port. Use an IPv4 address or a name, and a port from 1 to 65535.');
  }
  if (path.length < 2) return refuseRoot(keys, `names a server but no image. ${remoteForm(type)}`);

  const user = authority.slice(0, Math.max(hostStart - 1, 0));
  const escapedUser = escapeUrl(user).replaceAll('@', '%40');
  const escapedPath = escapeUrl(path);
  if (scheme !== 'http' || escapedUser !== user || escapedPath !== path) {
    keys.warn('RootPath', 'is corrected before it is sent. Start it with lower-case http:// and percent-encode it.');
  }
  const prefix = user ? `http://${escapedUser}@` : 'http://';
  return { kind: 'remote', prefix, host, suffix: (port ? `:${port}` : '') + escapedPath };
}

function readNfs(keys: KeyReader, type: 'HTTP' | 'NFS', parts: RegExpExecArray): RemoteRoot | null {
  const [, prefix, host = '', path = ''] = parts;
  if (/^(https?|nfs)$/i.test(host)) return refuseRoot(keys, `is not a whole address. ${remoteForm(type)}`);
  if (type !== 'NFS') return refuseRoot(keys, 'is an NFS path, but Type is HTTP. Set Type to NFS.');
  if (prefix) keys.warn('RootPath', 'starts with "nfs:", which the server adds by itself. Remove it.');
  return { kind: 'remote', prefix: 'nfs:', host, suffix: `:${path}` };
}

function escapeUrl(text: string): string {
  return text.replace(NOT_ALLOWED_IN_URL, encodeURIComponent);
}

function remoteForm(type: 'HTTP' | 'NFS'): string {
  return type === 'HTTP' ? 'Write http://host/path/image.dmg.' : 'Write host:/export:path/image.dmg.';
}

function refuseRoot(keys: KeyReader, fault: string): null {
  return keys.fail('RootPath', fault);
}
