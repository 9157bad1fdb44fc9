import type { IncomingHttpHeaders } from 'node:http';

/**
 * False when a browser sent the request on behalf of another site's page. SameSite on the cookie is not enough:
 * another port of this host counts as the same site.
 */
export function isSameOrigin({ origin, host, ...headers }: IncomingHttpHeaders): boolean {
  if (headers['sec-fetch-site'] === 'same-origin' || origin === undefined) return true;
  // A page cannot set the forwarded header on a cross-origin request, so only a proxy can have.
  return URL.canParse(origin) && [host, headers['x-forwarded-host']].includes(new URL(origin).host);
}
