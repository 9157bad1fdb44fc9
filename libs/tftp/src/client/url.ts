import { isUtf8 } from 'node:buffer';
import { isIPv6 } from 'node:net';
import { ErrorCode, TftpError } from '../protocol/errors.ts';
import { percentDecode } from '../protocol/text.ts';
import type { RemoteFile } from './types.ts';

export const TFTP_PORT = 69;

// Not `new URL`, which would resolve "..", and cut a file name at "?" or "#".
const FORM = /^tftp:\/\/(?:\[([^\]/]+)\]|([^\s/:@[\]]+))(?::(\d*))?(?:\/(.*))?$/is;
const MODE = /;mode=([^;/]*)$/i;

/**
 * Reads `tftp://HOST[:PORT]/FILE[;mode=octet|netascii]`: RFC 3617, and a port. The first slash is not part of the
 * name, so an absolute path takes two. The name may be empty. Throws a TftpError.
 */
export function parseTftpUrl(url: string | URL): RemoteFile & { port: number } {
  const text = String(url);
  const refusal = (reason: string): TftpError =>
    new TftpError(ErrorCode.IllegalOperation, `"${text.slice(0, 200)}" is not a TFTP URL: ${reason}`);
  const [, bracketed, name, digits, path = ''] = FORM.exec(text) ?? [];
  const host = bracketed?.replace('%25', '%') ?? name;
  if (!host || (bracketed && !isIPv6(host))) {
    throw refusal('write tftp://HOST[:PORT]/FILE, with an IPv6 address in brackets');
  }
  const port = digits ? Number(digits) : TFTP_PORT;
  if (port < 1 || port > 65535) throw refusal('the port must be from 1 to 65535');
  const mode = MODE.exec(path)?.[1]?.toLowerCase();
  if (mode !== undefined && mode !== 'octet' && mode !== 'netascii') throw refusal('the mode is octet or netascii');
  const escaped = path.replace(MODE, '');
  if (/%(?![\da-f]{2})/i.test(escaped)) throw refusal('write a percent sign in a file name as %25');
  const file = percentDecode(escaped);
  return { host, port, file: isUtf8(file) ? file.toString() : file, ...(mode && { mode }) };
}
