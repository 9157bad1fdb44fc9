import { Attribute, Change } from 'ldapts';
import { beforeAll, expect, test } from 'vitest';
import { makeCertificate } from '../support/certificate.ts';
import { eventually, startServer, type TestServer } from '../support/server.ts';
import { MANAGER, startSlapd, SUFFIX } from '../support/slapd.ts';
import { firstAdministrator, PASSWORD, visitor } from '../support/visitor.ts';

const IN_DIRECTORY = 'directory pässword';
const PEOPLE = { ada: 'Ada', 'o(d)d*': 'Odd\\, Name', admin: 'Namesake', guest: 'Guest' };
const dnOf = (uid: keyof typeof PEOPLE) => `cn=${PEOPLE[uid]},${SUFFIX}`;

let slapd: Awaited<ReturnType<typeof startSlapd>>;
let server: TestServer;

const settings = (url: string, caFile: string, ...more: string[]) => ({
  args: ['--ldap-url', url, '--ldap-ca-file', caFile, '--ldap-user-base', SUFFIX, ...more],
  env: {
    BOOTLINE_LDAP_BIND_DN: MANAGER.dn,
    BOOTLINE_LDAP_BIND_PASSWORD: MANAGER.password,
    BOOTLINE_LDAP_ROLE: `viewer=cn=staff,${SUFFIX};operator=CN=Boot Team, DC=example, DC=org`,
  },
});
const signIn = (username: string, password = IN_DIRECTORY) => visitor(server.url).signIn(username, password);

beforeAll(async () => {
  slapd = await startSlapd();
  for (const [uid, cn] of Object.entries(PEOPLE)) {
    await slapd.manager.add(`cn=${cn},${SUFFIX}`, {
      objectClass: 'inetOrgPerson',
      sn: uid,
      uid,
      userPassword: IN_DIRECTORY,
    });
  }
  const member = [dnOf('ada'), dnOf('o(d)d*'), dnOf('admin')];
  for (const cn of ['staff', 'boot team'])
    await slapd.manager.add(`cn=${cn},${SUFFIX}`, { objectClass: 'groupOfNames', member });
  server = await startServer(settings(slapd.plainUrl, slapd.caFile));
  await firstAdministrator(server);
});

test('over StartTLS, memberOf gives the role, anew at every sign-in', async () => {
  expect((await signIn('ADA')).body.user).toEqual({ username: 'ada', role: 'operator' });
  const modification = new Attribute({ type: 'member', values: [dnOf('ada')] });
  await slapd.manager.modify(`cn=boot team,${SUFFIX}`, new Change({ operation: 'delete', modification }));
  expect((await signIn('ada')).body.user).toEqual({ username: 'ada', role: 'viewer' });
  expect((await signIn('guest')).body.detail).toMatch(/None of your groups/);
});

test.each([
  ['ada', 'wrong'],
  ['ada', ''],
  ['gue*', IN_DIRECTORY],
  ['ada)(uid=*', IN_DIRECTORY],
  ['admin', IN_DIRECTORY],
])('%j with the password %j is refused', async (username, password) => {
  expect((await signIn(username, password)).body).toMatchObject({
    status: 401,
    detail: 'The user name or the password is wrong.',
  });
});

test('a spelling that the directory takes for a local name does not reach that account', async () => {
  expect((await signIn('ａdmin')).body.detail).toMatch(/already called "admin"/);
});

test('over ldaps, groups can be searched for, whatever characters a name holds', async () => {
  server = await server.restart(settings(slapd.secureUrl, slapd.caFile, '--ldap-group-base', SUFFIX));
  expect((await signIn('o(d)d*')).body.user).toEqual({ username: 'o(d)d*', role: 'operator' });
});

test('a directory with an unknown certificate, or one that is down, leaves local sign-in working', async () => {
  server = await server.restart(settings(slapd.plainUrl, (await makeCertificate()).cert));
  expect((await signIn('ada')).status).toBe(503);
  await eventually(() => expect(server.output()).toMatch(/starting TLS.*certificate/));
  await slapd.stop();
  expect((await signIn('ada')).status).toBe(503);
  expect((await signIn('admin', PASSWORD)).status).toBe(200);
});
