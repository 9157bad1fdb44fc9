import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { decodeText } from '@bootline/media';
import type { Settings } from '@bootline/server';
import { UsageError } from '../errors.ts';
import { pathOf } from '../values.ts';

export function needed(value: string | undefined, flag: string, by: string): string {
  if (value?.trim()) return value;
  throw new UsageError(`${by} also needs ${flag}.`);
}

export function textIn(flag: string, file: string | undefined): string | undefined {
  if (file === undefined) return undefined;
  let text: string;
  try {
    text = decodeText(readFileSync(pathOf(flag, file))).text.replace(/\n+$/, '');
  } catch (error) {
    throw new UsageError(`${flag}: "${file}" cannot be read (${(error as NodeJS.ErrnoException).code ?? 'no name'}).`);
  }
  if (text === '') throw new UsageError(`${flag}: "${file}" is empty.`);
  return text;
}

export function proxySubnetOf(text: string, flag: string): Settings['trustedProxies'][number] {
  const [, address = '', length] = /^([^/%]+)(?:\/(\d+))?$/.exec(text.trim()) ?? [];
  const bits = isIP(address) === 6 ? 128 : 32;
  const prefix = Number(length ?? bits);
  if (isIP(address) && prefix > 0 && prefix <= bits) return { address, prefix };
  throw new UsageError(`${flag}: "${text}" is not a proxy's address or subnet, such as 192.0.2.0/28.`);
}
