import { randomBytes } from 'node:crypto';
import { Secret, TOTP } from 'otpauth';
import { hashToken } from './secrets.ts';

const RECOVERY_CODES = 10;

export const newTotpSecret = (): string => new Secret({ size: 20 }).base32;

/** SHA-1, six digits and 30 s: the defaults, and all that some apps understand. */
export function totpUri(secret: string, label: string): string {
  return new TOTP({ issuer: 'Bootline', label, secret }).toString();
}

const tidied = (typed: string): string => typed.replace(/[\s-]/g, '').toUpperCase();

export const isTotpCode = (typed: string): boolean => /^\d{6}$/.test(tidied(typed));

/** The time step whose code this is, if that is the present one or a neighbour. */
export function stepOf(secret: string, typed: string, timestamp: number): number | undefined {
  if (!isTotpCode(typed)) return undefined;
  const totp = new TOTP({ secret });
  const delta = totp.validate({ token: tidied(typed), timestamp, window: 1 });
  return delta === null ? undefined : totp.counter({ timestamp }) + delta;
}

/** With 80 bits each, a quick hash is enough. */
export function newRecoveryCodes(): string[] {
  return Array.from({ length: RECOVERY_CODES }, () =>
    randomBytes(10)
      .toString('hex')
      .replace(/.{5}(?!$)/g, '$&-'),
  );
}

export const hashRecoveryCode = (typed: string): string => hashToken(tidied(typed));
