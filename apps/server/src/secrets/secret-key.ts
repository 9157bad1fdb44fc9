import { createHmac } from 'node:crypto';

export const KEY_BYTES = 32;

/** What the database holds in place of secret.key. */
export const printOf = (key: Buffer): string =>
  createHmac('sha256', key).update('fingerprint').digest('hex').slice(0, 16);
