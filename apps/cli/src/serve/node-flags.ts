import { hostname } from 'node:os';
import type { Settings } from '@bootline/server';
import { InvalidArgumentError, Option } from 'commander';
import { UsageError } from '../errors.ts';

export interface NodeFlags {
  nodeName?: string;
  workersOnly: boolean;
  replaceSecretKey: boolean;
}

function nodeName(text: string): string {
  if (/^[^\p{C}]{1,64}$/u.test(text.trim())) return text.trim();
  throw new InvalidArgumentError('Give 1 to 64 printable characters, such as branch-1.');
}

export function nodeOptions(): Option[] {
  return [
    new Option('--node-name <NAME>', 'what the console calls this node (default: the host name)').argParser(nodeName),
    new Option('--workers-only', 'serve boots for a shared database, with no console or API').default(false),
    new Option('--replace-secret-key', "make this node's key the one that all nodes need").default(false),
  ];
}

export function nodeSettingsFrom(flags: NodeFlags, environment: NodeJS.ProcessEnv): Settings['node'] {
  const { workersOnly, replaceSecretKey } = flags;
  if (workersOnly && !environment.DATABASE_URL) {
    throw new UsageError(
      '--workers-only needs DATABASE_URL: such a node is managed through another on the same PostgreSQL server.',
    );
  }
  const key = environment.BOOTLINE_SECRET_KEY?.trim();
  if (key && !/^[0-9a-f]{64}$/i.test(key))
    throw new UsageError('BOOTLINE_SECRET_KEY must be 64 hexadecimal digits. Make one with: openssl rand -hex 32');
  const secretKey = key ? Buffer.from(key, 'hex') : undefined;
  return { name: flags.nodeName ?? hostname(), workersOnly, replaceSecretKey, secretKey };
}
