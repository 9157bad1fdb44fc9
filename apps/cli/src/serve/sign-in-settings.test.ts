import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import type { SignInFlags } from './sign-in-flags.ts';
import { signInSettingsFrom } from './sign-in-settings.ts';

const read = (flags: Partial<SignInFlags>) =>
  signInSettingsFrom({ trustedProxy: [], oidcRole: [], ldapRole: [], ...flags }, {});
const LDAP = { ldapUrl: 'ldap://ldap.example.org', ldapUserBase: 'dc=example', ldapRole: ['admin=cn=a,dc=example'] };

test.each<[Partial<SignInFlags>, RegExp]>([
  [{ publicUrl: 'https://example.org/boot' }, /no path/],
  [{ tlsCert: 'cert.pem' }, /--tls-cert also needs --tls-key/],
  [{ trustedProxy: ['0.0.0.0/0'] }, /not a proxy's address/],
  [{ oidcClientId: 'bootline' }, /without --oidc-issuer/],
  [{ oidcIssuer: 'http://id.example.org' }, /https/],
  [{ oidcIssuer: 'https://id.example.org' }, /needs --public-url/],
  [{ ...LDAP, ldapRole: [] }, /nobody could sign in/],
  [{ ...LDAP, ldapRole: ['cn=a,dc=example'] }, /is not a role/],
  [{ ...LDAP, ldapUserFilter: '(uid=%s)' }, /holds \{username\}/],
  [{ ...LDAP, ldapBindDn: 'cn=search' }, /needs --ldap-bind-password-file/],
])('%j is refused', (flags, message) => {
  expect(() => read(flags)).toThrow(message);
});

test.each(['utf8', 'utf16le'] as const)(
  'a secret saved as %s with a BOM and CRLF reads like a clean one',
  (encoding) => {
    const folder = mkdtempSync(join(tmpdir(), 'bootline-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'secret'), '\ufeffpäss word\r\n', encoding);
    const { ldap } = read({ ...LDAP, ldapBindDn: 'cn=search', ldapBindPasswordFile: join(folder, 'secret') });
    expect(ldap).toMatchObject({ startTls: true, searcher: { password: 'päss word' } });
  },
);
