import type { Command } from 'commander';
import { addWithVariables, flagsOf } from '../variables.ts';
import { type ServeFlags, serveOptions } from './flags.ts';

const MORE_HELP = `
Environment:
  DATABASE_URL          a PostgreSQL server, instead of the embedded database
  BOOTLINE_ADMIN_TOKEN  an administrator's API token, of 24 characters or more
  BOOTLINE_SECRET_KEY   the same 64 hexadecimal digits on every node, instead of secret.key
  BOOTLINE_OIDC_CLIENT_SECRET, BOOTLINE_LDAP_BIND_PASSWORD, BOOTLINE_STORE_SECRET_KEY
                        the secrets themselves, instead of files that hold them

Examples:
  bootline serve --library ~/NetBoot                        try it on loopback
  sudo bootline serve --library ~/NetBoot --interface eth0  boot real machines`;

export function addServe(program: Command): void {
  const command = program
    .command('serve')
    .description('run the console, the API, the boot services and the database')
    .addHelpText('after', MORE_HELP)
    .action(async () => (await import('./serve.ts')).serve(flagsOf<ServeFlags>(command)));
  addWithVariables(command, serveOptions());
}
