import type { IncomingHttpHeaders } from 'node:http';

/**
 * False when a browser sent the request on behalf of another site's page. SameSite on the cookie is not enough:
 * another port of this host counts as the same site, and signing in needs no cookie.
 */
export function isSameOrigin({ origin, host, ...headers }: IncomingHttpHeaders, publicUrl?: string): boolean {
  // Browsers send this over HTTPS and to loopback, and no page can set it.
  const site = headers['sec-fetch-site'];
  if (site !== undefined) return site === 'same-origin' || site === 'none';
  // A browser names the origin of every write and every WebSocket; only other programs leave it out.
  if (origin === undefined || origin === publicUrl) return true;
  if (!URL.canParse(origin)) return false;
  const page = new URL(origin).host;
  // The public name under another scheme is another origin, and on plain HTTP anybody's.
  if (publicUrl && page === new URL(publicUrl).host) return false;
  // The forwarded header is only still here if a trusted proxy sent it.
  return page === host || page === String(headers['x-forwarded-host'] ?? host).split(',')[0];
}
