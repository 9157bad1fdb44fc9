import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import envPaths from 'env-paths';
import { Failure } from '../errors.ts';

const FORMAT = 1;

export interface SavedLogin {
  url: string;
  token: string;
  /** Set if `login` made the token, and so may revoke it when it is replaced. */
  tokenId?: string;
  /** PEM text, so that the file that it came from may move. */
  ca?: string;
}

export function loginsPath(): string {
  return join(process.env.BOOTLINE_CONFIG_DIR || envPaths('bootline', { suffix: '' }).config, 'logins.json');
}

/** One for each server, the latest first. */
export function readLogins(): SavedLogin[] {
  const path = loginsPath();
  try {
    const text = readFileSync(path, 'utf8').replace(/^\ufeff/, '');
    const { format = FORMAT, logins } = JSON.parse(text) as { format?: number; logins: SavedLogin[] };
    if (format > FORMAT) {
      throw new Failure(
        `${path} has format ${format}, from a newer Bootline. Upgrade, or set BOOTLINE_CONFIG_DIR to another folder.`,
      );
    }
    if (logins.every(({ url, token }) => URL.canParse(url) && typeof token === 'string')) return logins;
  } catch (error) {
    if (error instanceof Failure) throw error;
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') return [];
    if (code) throw new Failure(`Cannot read the saved logins in ${path} (${code}).`);
  }
  throw new Failure(`${path} is damaged. Remove it, and run "bootline login" again.`);
}

export function saveLogin(login: SavedLogin): void {
  writeLogins([login, ...readLogins().filter(({ url }) => url !== login.url)]);
}

export function forgetLogin(login: SavedLogin): void {
  writeLogins(readLogins().filter(({ url }) => url !== login.url));
}

/** A new file takes the old one's place, so the tokens are never half written or under a wider mode. */
function writeLogins(logins: SavedLogin[]): void {
  const path = loginsPath();
  const draft = `${path}.${process.pid}`;
  try {
    if (logins.length === 0) return rmSync(path, { force: true });
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    rmSync(draft, { force: true });
    writeFileSync(draft, `${JSON.stringify({ format: FORMAT, logins }, null, 2)}\n`, { mode: 0o600, flag: 'wx' });
    renameSync(draft, path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Failure(`Cannot write ${path} (${code}). BOOTLINE_CONFIG_DIR can name another folder.`);
  }
}
