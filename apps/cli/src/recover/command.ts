import type { Command } from 'commander';
import { type ServeFlags, serveOptions } from '../serve/flags.ts';
import { addWithVariables } from '../variables.ts';

export type RecoverFlags = Pick<ServeFlags, 'data' | 'listen' | 'publicUrl'> & { json?: true };

const FLAGS_OF_SERVE = ['--data', '--listen', '--public-url'];

const MORE_HELP = `
Run it on the server, as the user who runs Bootline, with the same --data or
DATABASE_URL. The server may be running or stopped. The link sets a new password,
turns off the second factor, enables the user and makes them an administrator.
Someone who signs in through OIDC or LDAP gets a local user, NAME-local.

Examples:
  bootline recover                                   the only local administrator
  bootline recover alice --data /var/lib/bootline
  DATABASE_URL=postgres://... bootline recover alice --public-url https://boot.example`;

export function addRecover(program: Command): void {
  const command = program
    .command('recover')
    .argument('[USERNAME]', 'needed when there are several local administrators')
    .description('print a one-time link that lets a locked-out administrator back in')
    .option('--json', 'print the link as JSON')
    .addHelpText('after', MORE_HELP)
    .action(async (username: string | undefined, flags: RecoverFlags) =>
      (await import('./recover.ts')).recover(username, flags),
    );
  addWithVariables(
    command,
    serveOptions().filter(({ long = '' }) => FLAGS_OF_SERVE.includes(long)),
  );
}
