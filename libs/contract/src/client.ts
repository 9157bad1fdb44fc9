// This entry point imports only types from the schemas, so that a browser does not download the validator.
import { API_PREFIX, splitRouteKey } from './address.ts';
import type { ProblemDocument } from './common.ts';
import type { Impact } from './impact.ts';
import type { DownloadKey, PreviewKey, RouteKey, RouteRequest, RouteResponse } from './routes.ts';

export type * from './index.ts';
export { CAUSE_CODES, causeTitle } from './causes.ts';

/** The server answered with an error. The message is the problem document's `detail`. */
export class ApiError extends Error {
  readonly status: number;
  readonly problem: ProblemDocument;

  constructor(problem: ProblemDocument) {
    super(problem.detail);
    this.status = problem.status;
    this.problem = problem;
  }
}

type Arguments<Key extends RouteKey> =
  object extends RouteRequest<Key>
    ? [request?: RouteRequest<Key> & { signal?: AbortSignal }]
    : [request: RouteRequest<Key> & { signal?: AbortSignal }];

export interface Client {
  <Key extends RouteKey>(key: Key, ...request: Arguments<Key>): Promise<RouteResponse<Key>>;
  /** For a route that answers with a file. The body has not been read yet. */
  download<Key extends DownloadKey>(key: Key, ...request: Arguments<Key>): Promise<Response>;
  /** Where that file is, for a link. */
  urlOf<Key extends DownloadKey>(key: Key, ...request: Arguments<Key>): string;
  /** What that call would change for the known machines, without making it. */
  preview<Key extends PreviewKey>(key: Key, ...request: Arguments<Key>): Promise<Impact>;
}

interface AnyRequest {
  params?: Record<string, string | number>;
  query?: Record<string, unknown>;
  body?: unknown;
  upload?: Blob;
  signal?: AbortSignal;
}

/** With no options it suits a browser: the same origin, and the sign-in cookie. */
export function createClient({ origin = '', token }: { origin?: string; token?: string } = {}): Client {
  const urlOf = (key: string, request: AnyRequest = {}): string =>
    origin + API_PREFIX + fillIn(splitRouteKey(key).path, request);
  const send = async (key: string, request: AnyRequest = {}): Promise<Response> => {
    const hasBody = request.body !== undefined;
    const response = await fetch(urlOf(key, request), {
      method: splitRouteKey(key).method,
      headers: {
        ...(hasBody && { 'content-type': 'application/json' }),
        ...(token && { authorization: `Bearer ${token}` }),
      },
      body: hasBody ? JSON.stringify(request.body) : request.upload,
      signal: request.signal,
    });
    if (!response.ok) throw new ApiError(await problemOf(response));
    return response;
  };
  const call = async (key: string, request?: AnyRequest): Promise<unknown> => {
    const response = await send(key, request);
    return response.status === 204 ? undefined : response.json();
  };
  const preview = (key: string, request: AnyRequest = {}): Promise<unknown> =>
    call(key, { ...request, query: { ...request.query, dryRun: true } });
  return Object.assign(call, { preview, download: send, urlOf }) as Client;
}

function fillIn(path: string, { params = {}, query = {} }: AnyRequest): string {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) search.set(name, String(value));
  }
  const filled = path.replace(/:(\w+)/g, (_match, name: string) => encodeURIComponent(params[name] ?? ''));
  return search.size > 0 ? `${filled}?${search}` : filled;
}

async function problemOf(response: Response): Promise<ProblemDocument> {
  if (response.headers.get('content-type')?.includes('problem+json')) return (await response.json()) as ProblemDocument;
  const { status, statusText } = response;
  return { type: 'about:blank', title: statusText, status, detail: `The server answered ${status} ${statusText}.` };
}
