import type { TestServer } from './server.ts';

export const PASSWORD = 'a password for tests';

/** Somebody with a cookie jar, calling the API. */
export function visitor(origin: string, headers: Record<string, string> = {}) {
  const jar = new Map<string, string>();
  const request = async (url: string, init: RequestInit = {}) => {
    const cookie = [...jar].map((pair) => pair.join('=')).join('; ');
    const response = await fetch(url, {
      ...init,
      redirect: 'manual',
      headers: { cookie, ...headers, ...init.headers },
    });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)!;
      jar.set(name!, value!);
    }
    return response;
  };
  const call = async (path: string, init?: RequestInit) => {
    const response = await request(`${origin}/api/v1${path}`, init);
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text ? JSON.parse(text) : undefined };
  };
  const post = (path: string, body?: unknown) =>
    call(path, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });
  return {
    request,
    post,
    get: (path: string) => call(path),
    signIn: (username: string, password = PASSWORD, code?: string) =>
      post('/auth/sign-in', { username, password, code }),
    who: async () => (await call('/auth/session')).body.user,
  };
}

export type Visitor = ReturnType<typeof visitor>;

/** Creates the user `admin`, and stays signed in. */
export async function firstAdministrator({ url, setupUrl }: TestServer): Promise<Visitor> {
  const admin = visitor(url);
  const { status } = await admin.post('/auth/setup', {
    token: setupUrl!.split('#token=')[1],
    username: 'admin',
    password: PASSWORD,
  });
  if (status !== 200) throw new Error(`Setting up answered ${status}.`);
  return admin;
}
