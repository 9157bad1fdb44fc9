import { type Command, InvalidArgumentError } from 'commander';
import { remoteCommand, type RemoteFlags } from '../remote/flags.ts';

export type VerifyFlags = RemoteFlags & { head?: string };

function hash(text: string): string {
  if (/^[0-9a-f]{64}$/i.test(text.trim())) return text.trim();
  throw new InvalidArgumentError('Give the 64 hexadecimal digits that an earlier verification printed.');
}

export function addAudit(program: Command): void {
  const audit = program.command('audit').description("check a server's audit log");
  remoteCommand(audit, 'verify', 'check the hash chain; exit with 1 if an entry was altered or removed', [
    'audit verify',
    'audit verify --head "$(cat last-head)"',
    'audit verify --json | jq -r .head',
  ])
    .option('--head <HASH>', 'a head that was printed earlier; without it, a log whose end was cut off passes', hash)
    .action(async (flags: VerifyFlags) => (await import('./verify.ts')).verify(flags));
}
