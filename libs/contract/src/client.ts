// This entry point imports only types from the schemas, so that a browser does not download the validator.
import { API_PREFIX, splitRouteKey } from './address.ts';
import type { Page, ProblemDocument } from './common.ts';
import type { EditableObject } from './editable.ts';
import type { Impact } from './impact.ts';
import type { DownloadKey, PreviewKey, RouteKey, RouteRequest, RouteResponse } from './routes.ts';

export type * from './index.ts';
export { CAUSE_CODES, causeTitle } from './causes.ts';
export { DATABASE_AWAY } from './problem-types.ts';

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

/** An answer as it arrives: each editable object carries the `etag` to send back as `ifMatch`. */
export type Tagged<Answer> = Answer extends EditableObject
  ? Answer & { etag: string }
  : Answer extends Page<infer Item extends EditableObject>
    ? Page<Item & { etag: string }>
    : Answer;

export interface CallOptions {
  signal?: AbortSignal;
  /** The `etag` of the object as it was read. If it has changed since, the answer is 412. */
  ifMatch?: string;
  /** Makes a create safe to repeat. */
  idempotencyKey?: string;
}

type Arguments<Key extends RouteKey> =
  object extends RouteRequest<Key>
    ? [request?: RouteRequest<Key> & CallOptions]
    : [request: RouteRequest<Key> & CallOptions];

export interface Client {
  <Key extends RouteKey>(key: Key, ...request: Arguments<Key>): Promise<Tagged<RouteResponse<Key>>>;
  /** For a route that answers with a file. The body has not been read yet. */
  download<Key extends DownloadKey>(key: Key, ...request: Arguments<Key>): Promise<Response>;
  /** Where that file is, for a link. */
  urlOf<Key extends DownloadKey>(key: Key, ...request: Arguments<Key>): string;
  /** What that call would change for the known machines, without making it. */
  preview<Key extends PreviewKey>(key: Key, ...request: Arguments<Key>): Promise<Impact>;
}

interface AnyRequest extends CallOptions {
  params?: Record<string, string | number>;
  query?: Record<string, unknown>;
  body?: unknown;
  upload?: Blob;
}

export interface ClientOptions {
  origin?: string;
  token?: string;
  /** Used in place of the global one, for example to trust a private authority. */
  fetch?: typeof fetch;
}

/** With no options it suits a browser: the same origin, and the sign-in cookie. */
export function createClient({ origin = '', token, fetch: ownFetch }: ClientOptions = {}): Client {
  const urlOf = (key: string, request: AnyRequest = {}): string =>
    origin + API_PREFIX + fillIn(splitRouteKey(key).path, request);
  const send = async (key: string, request: AnyRequest = {}): Promise<Response> => {
    const hasBody = request.body !== undefined;
    const response = await (ownFetch ?? fetch)(urlOf(key, request), {
      method: splitRouteKey(key).method,
      headers: {
        ...(hasBody && { 'content-type': 'application/json' }),
        ...(token && { authorization: `Bearer ${token}` }),
        ...(request.ifMatch !== undefined && { 'if-match': request.ifMatch }),
        ...(request.idempotencyKey !== undefined && { 'idempotency-key': request.idempotencyKey }),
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
