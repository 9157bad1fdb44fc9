import type { MachinePatch } from '@bootline/contract';
import { refusalOfAddress } from '@bootline/tftp/internal';
import { invalidField } from '../http/problem.ts';
import type { Vault } from '../secrets/vault.ts';
import type { StoredBmc } from './stored-bmc.ts';

/** Checks a controller's settings, and encrypts its password. */
export function toStoredBmc(
  given: NonNullable<MachinePatch['bmc']>,
  before: StoredBmc | null,
  vault: Pick<Vault, 'seal'>,
): StoredBmc {
  const { url, username, password } = given;
  const { protocol } = checkedUrl(url);
  if (username.includes(':')) throw invalidField('bmc.username', 'must not hold a colon, which HTTP Basic cannot send');
  const kept = before?.url === url ? before : undefined;
  const fingerprint = given.fingerprint === undefined ? (kept?.fingerprint ?? null) : toFingerprint(given.fingerprint);
  if (fingerprint && protocol !== 'https:') {
    throw invalidField('bmc.fingerprint', 'pins a certificate, so the URL must begin with https://');
  }
  if (password !== undefined) {
    const passwordSetAt = new Date().toISOString();
    return { url, username, fingerprint, sealedPassword: vault.seal(password, url), passwordSetAt };
  }
  if (kept) return { ...kept, username, fingerprint };
  throw invalidField('bmc.password', 'is required with a new URL; a stored password is never sent to another address');
}

/** No message repeats the text, which may hold a password. */
function checkedUrl(text: string): URL {
  const url = URL.parse(text);
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw invalidField('bmc.url', 'must begin with https:// or http://, as in https://bmc.example.org/redfish/v1');
  }
  if (url.username || url.password) {
    throw invalidField('bmc.url', 'must not hold credentials; give them as username and password');
  }
  if (url.search || url.hash) throw invalidField('bmc.url', 'must end with its path; remove what follows ? or #');
  if (refusalOfAddress(url.hostname)) {
    throw invalidField(
      'bmc.url',
      "is a link-local address, which Bootline never contacts; use the controller's LAN address",
    );
  }
  return url;
}

function toFingerprint(text: string | null): string | null {
  if (text === null) return null;
  const digits = text.replace(/[:\s]/g, '').toUpperCase();
  if (/^[0-9A-F]{64}$/.test(digits)) return digits.replace(/..(?!$)/g, '$&:');
  throw invalidField(
    'bmc.fingerprint',
    "must be the certificate's SHA-256: 64 hexadecimal digits, with or without colons",
  );
}
