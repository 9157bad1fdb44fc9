import { createClient, type Role } from '@bootline/contract/client';
import { io } from 'socket.io-client';
import { atEnd } from './scratch.ts';
import type { TestServer } from './server.ts';

export const PASSWORD = 'a password for tests';

export type Credentials = { cookie: string } | { authorization: string } | Record<string, never>;

export const bearer = (token: string): Credentials => ({ authorization: `Bearer ${token}` });

/** One request, which never throws for its status. */
export async function send({ url }: { url: string }, credentials: Credentials, line: string, body?: unknown) {
  const [method, path] = line.split(' ');
  const response = await fetch(`${url}/api/v1${path}`, {
    method,
    headers: { ...credentials, 'content-type': 'application/json' },
    body: body === undefined ? undefined : JSON.stringify(body),
  });
  const text = await response.text();
  const json = response.headers.get('content-type')?.includes('json') && text ? JSON.parse(text) : undefined;
  return { status: response.status, headers: response.headers, text, json };
}

export async function signIn(server: { url: string }, username: string, password = PASSWORD) {
  const { status, headers, text } = await send(server, {}, 'POST /auth/sign-in', { username, password });
  if (status !== 200) throw new Error(`Signing in as ${username} gave ${status}: ${text}`);
  return { cookie: headers.get('set-cookie')!.split(';')[0]! };
}

/** A new user who is signed in, with a token as strong as they are. */
export async function addMember(server: TestServer, username: string, role: Role) {
  const { id } = await server.api('POST /users', { body: { username, role, password: PASSWORD } });
  const session = await signIn(server, username);
  const made = (await send(server, session, 'POST /tokens', { name: `${username}'s`, role })).json;
  const { token, id: tokenId } = made as { token: string; id: string };
  return { id, session, token, tokenId, api: createClient({ origin: server.url, token }) };
}

/** A connected socket, and the resources whose changes it has heard of. */
export async function listen({ url }: { url: string }, as: string | { cookie: string }) {
  const credentials = typeof as === 'string' ? { auth: { token: as } } : { extraHeaders: as };
  const socket = io(url, { transports: ['websocket'], reconnection: false, forceNew: true, ...credentials });
  atEnd(() => socket.close());
  const heard: string[] = [];
  socket.on('change', ({ resource }) => heard.push(resource));
  const closed = new Promise((resolve) => socket.on('disconnect', resolve));
  await new Promise<void>((resolve, reject) => socket.on('connect', resolve).on('connect_error', reject));
  return { socket, heard, closed };
}

export const tokenOfLink = (url: string) => url.split('#token=')[1]!;
