import { beforeAll, expect, test } from 'vitest';
import { PERMISSIONS, type Who } from '../support/permissions.ts';
import { startServer, type TestServer } from '../support/server.ts';
import { addMember, bearer, type Credentials, send } from '../support/team.ts';

const WEAKEST_FIRST: Who[] = ['nobody', 'viewer', 'operator', 'admin'];
const MEMBERS = ['viewer', 'operator', 'admin'] as const;
/** tus speaks in headers, so the document leaves it out. */
const UNDOCUMENTED = ['POST /uploads', 'HEAD /uploads/{id}', 'PATCH /uploads/{id}', 'DELETE /uploads/{id}'];
const SIGN_OUT = 'POST /auth/sign-out';

let server: TestServer;
/** Each route, and whether it takes a body. */
const served = new Map(UNDOCUMENTED.map((route) => [route, false]));

beforeAll(async () => {
  server = await startServer();
  const { paths } = (await send(server, {}, 'GET /openapi.json')).json as { paths: Record<string, object> };
  for (const [path, operations] of Object.entries(paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      served.set(`${method.toUpperCase()} ${path.replace('/api/v1', '')}`, 'requestBody' in operation);
    }
  }
});

/** Ids that match nothing and a body that fits nothing get past the guard without changing anything. */
async function walk(credentials: Credentials) {
  const outcomes: Record<string, number | 'let in'> = {};
  for (const route of new Set([...served.keys()].filter((each) => each !== SIGN_OUT).concat(SIGN_OUT))) {
    const body = served.get(route) ? { noSuchField: true } : undefined;
    const { status, json } = await send(server, credentials, route.replace(/\{\w+\}/g, '999999'), body);
    // The router's own 404 would mean that the guard was never asked.
    expect(json?.detail ?? '', route).not.toMatch('There is no route');
    outcomes[route] = status === 401 || status === 403 || status >= 500 ? status : 'let in';
  }
  return outcomes;
}

function expectedOf(who: Who) {
  const refusal = who === 'nobody' ? 401 : 403;
  return Object.fromEntries(
    WEAKEST_FIRST.flatMap((needed, rank) =>
      PERMISSIONS[needed].map((route) => [route, rank <= WEAKEST_FIRST.indexOf(who) ? 'let in' : refusal]),
    ),
  );
}

test('the table names each served route once', () => {
  expect(Object.values(PERMISSIONS).flat().sort()).toEqual([...served.keys()].sort());
});

test('every route treats a stranger as the table says', async () => {
  expect(await walk({})).toEqual(expectedOf('nobody'));
});

test.each(MEMBERS)('every route treats the role %s as the table says, by token and by cookie', async (role) => {
  const { token, session } = await addMember(server, role, role);
  expect(await walk(bearer(token))).toEqual(expectedOf(role));
  expect(await walk(session)).toEqual(expectedOf(role));
});
