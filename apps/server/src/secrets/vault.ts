import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { writeDurably } from '@bootline/os';
import { Injectable } from '@nestjs/common';
import { DataFolder } from '../data-folder.ts';
import { Problem } from '../http/problem.ts';
import { KEY_BYTES } from './secret-key.ts';

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** Keeps secrets unreadable to whoever has only the database. Each opens only for the `purpose` that it was sealed for. */
@Injectable()
export class Vault {
  constructor(private readonly folder: DataFolder) {}

  seal(secret: string, purpose: string): string {
    if (!existsSync(this.file)) writeDurably(this.file, randomBytes(KEY_BYTES));
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.readKey(), nonce).setAAD(Buffer.from(purpose));
    const encrypted = Buffer.concat([cipher.update(secret, 'utf8'), cipher.final()]);
    return Buffer.concat([nonce, cipher.getAuthTag(), encrypted]).toString('base64');
  }

  open(sealed: string, purpose: string): string {
    const key = this.readKey();
    const bytes = Buffer.from(sealed, 'base64');
    try {
      const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES), { authTagLength: TAG_BYTES });
      decipher.setAAD(Buffer.from(purpose)).setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
      return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)), decipher.final()]).toString();
    } catch {
      throw new Problem(
        409,
        `The stored password was not encrypted for ${purpose} with the key that is now in ${this.file}. ` +
          'Restore the earlier key, or enter the password again.',
      );
    }
  }

  private get file(): string {
    return this.folder.secretKeyFile;
  }

  private readKey(): Buffer {
    let fault = 'is damaged';
    try {
      const key = readFileSync(this.file);
      if (key.length === KEY_BYTES) return key;
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      fault = code === 'ENOENT' ? 'is missing' : `cannot be read (${code})`;
    }
    throw new Problem(
      409,
      `${this.file}, the key to the stored secrets, ${fault}. ` +
        'Restore it from a backup; or see that it is gone, and enter each password and secret again.',
    );
  }
}
