import { FetchError, refusalOfAddress } from '@bootline/tftp/internal';

/** The URL to ask, as given or as a redirect from `previous` names it. */
export function fetchableUrl(text: string, previous?: URL): URL {
  const url = URL.parse(text, previous?.href);
  if (previous && url?.protocol !== previous.protocol) {
    throw new FetchError(
      `it redirects from ${previous.protocol} to ${url?.protocol ?? 'something that is no URL'}, which is not followed; give the final URL`,
    );
  }
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
    throw new FetchError('must begin with http:// or https:// and a host');
  const refusal = refusalOfAddress(url.hostname);
  if (refusal) throw refusal;
  return url;
}
