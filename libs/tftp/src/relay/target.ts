import { ErrorCode } from '../protocol/errors.ts';
import { percentDecode } from '../protocol/text.ts';
import { RelayError } from './errors.ts';
import type { RelayRequest } from './types.ts';

export interface Target {
  url: URL;
  /** Whether the answer may be kept, if its headers agree. */
  cache: boolean;
  compress: boolean;
}

const SCHEME = /^(https?)((?:\+[a-z]*)*):\/\//i;
const MODIFIERS = ['nocache', 'nocompress'];

/** True for `http://` and `https://`, with or without modifiers such as `+nocache`. */
export function isRelayUrl(text: string): boolean {
  return SCHEME.test(text);
}

/** Throws a TypeError that says what is wrong, so that a mistake in a setting can be reported at the start. */
export function checkRelayUrl(text: string): void {
  parse(text);
}

export function resolveTarget(baseUrl: string, path: string | undefined): Target {
  const target = parse(baseUrl);
  // At one fixed URL the back end chooses by the headers, so each client may get another file.
  if (path === undefined) return { ...target, cache: false };
  if (path === '') return target;

  const { url } = target;
  const encoded = encodePath(path);
  if (url.search.endsWith('=')) url.search += encoded;
  else url.pathname += url.pathname.endsWith('/') ? encoded : `/${encoded}`;
  return target;
}

export function redirectTarget(from: Target, location: string | undefined): Target {
  return { ...from, url: redirectUrl(from.url, location) };
}

/** Credentials stay with their origin. */
export function redirectUrl(from: URL, location: string | undefined): URL {
  const url = location !== undefined && URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw new RelayError('The HTTP server redirected to something that is not an HTTP URL');
  }
  if (from.protocol === 'https:' && url.protocol === 'http:') {
    throw new RelayError('The HTTP server redirected from HTTPS to plain HTTP');
  }
  if (url.origin === from.origin && !url.username) {
    url.username = from.username;
    url.password = from.password;
  }
  url.hash = '';
  return url;
}

/** The header for a URL's user and password, if it has them. */
export function basicAuthorization({ username, password }: URL): { authorization?: string } {
  if (!username && !password) return {};
  return { authorization: `Basic ${percentDecode(`${username}:${password}`).toString('base64')}` };
}

export function requestHeaders({ url, compress }: Target, request: RelayRequest): Record<string, string> {
  return {
    host: url.host,
    'user-agent': 'bootline-tftp',
    'accept-encoding': compress ? 'gzip, br' : 'identity',
    'x-tftp-ip': request.client.address,
    'x-tftp-port': String(request.client.port),
    // HTTP would drop a space at either end.
    'x-tftp-file': percentEncode(request.rawFile ?? Buffer.from(request.file), /[^ -~]|%|^ | $/g),
    ...basicAuthorization(url),
  };
}

function parse(text: string): Target {
  const [prefix, scheme, suffix = ''] = SCHEME.exec(text) ?? [];
  const plain = prefix && `${scheme}://${text.slice(prefix.length)}`;
  if (!plain || !URL.canParse(plain)) {
    throw new TypeError('The relay needs a URL such as http://host/folder/ or https://host:8443/folder/');
  }
  const modifiers = suffix.toLowerCase().split('+').slice(1);
  const unknown = modifiers.find((modifier) => !MODIFIERS.includes(modifier));
  if (unknown !== undefined) {
    throw new TypeError(`The URL's scheme has "+${unknown}"; only +nocache and +nocompress are known`);
  }
  const url = new URL(plain);
  url.hash = '';
  return { url, cache: !modifiers.includes('nocache'), compress: !modifiers.includes('nocompress') };
}

function encodePath(path: string): string {
  // Some servers take a backslash for a separator, even an encoded one.
  const segments = path.split(/[/\\]/).filter((segment) => segment !== '' && segment !== '.');
  if (segments.includes('..')) {
    throw new RelayError('The name leads out of the served folder', { code: ErrorCode.AccessViolation });
  }
  if (path.includes('\0')) throw new RelayError('The name holds a NUL', { code: ErrorCode.AccessViolation });
  if (segments.length === 0) throw new RelayError('File not found', { code: ErrorCode.FileNotFound });
  return segments.map((segment) => percentEncode(Buffer.from(segment), /[^\w.~-]/g)).join('/');
}

function percentEncode(bytes: Buffer, unsafe: RegExp): string {
  const escape = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return bytes.toString('latin1').replace(unsafe, escape);
}
