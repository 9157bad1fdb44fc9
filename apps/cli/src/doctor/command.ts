import { type Command, Option } from 'commander';
import { UsageError } from '../errors.ts';
import { type RemoteFlags, remoteOptions } from '../remote/flags.ts';
import { readLogins } from '../remote/saved-logins.ts';
import { type ServeFlags, serveOptions } from '../serve/flags.ts';
import { addWithVariables, flagsOf } from '../variables.ts';

export type DoctorFlags = ServeFlags & RemoteFlags & { json?: true; offline?: true };

const MORE_HELP = `
With a URL, a token or a saved login it asks that server. Otherwise it checks this
host as serve would find it with the same flags and variables, and sends nothing.

The exit status is 0 if no check found an error, 1 if one did or the server could
not be asked, and 2 for wrong usage.

Examples:
  sudo bootline doctor --interface eth0 --library /srv/NetBoot  before the first start
  BOOTLINE_TOKEN=... bootline doctor                            the server on this host
  bootline doctor --url http://boot.example:8080 --token ... --json`;

export function addDoctor(program: Command): void {
  const command = program
    .command('doctor')
    .description('check a running server, or this host, for what would stop a boot')
    .option('--json', 'print the report as JSON')
    .addOption(new Option('--offline', 'check this host, despite a saved login, BOOTLINE_URL or BOOTLINE_TOKEN'))
    .addHelpText('after', MORE_HELP)
    .action(async () => (await import('./doctor.ts')).doctor(flagsOf<DoctorFlags>(command), asksServer(command)));
  addWithVariables(command, remoteOptions());
  addWithVariables(
    command,
    serveOptions().map((option) => option.helpGroup('Flags of serve, for a server that is not running:')),
  );
}

/** What is typed beats what the environment holds, which may describe both. */
function asksServer(command: Command): boolean {
  const typed = (option: Option): boolean => command.getOptionValueSource(option.attributeName()) === 'cli';
  const remote = remoteOptions().find(typed);
  const local = command.getOptionValue('offline') ? '--offline' : serveOptions().find(typed)?.long;
  if (remote && local)
    throw new UsageError(
      `${remote.long} asks a running server, and ${local} is for one that is not running. Leave one out.`,
    );
  const { url, token } = command.opts<RemoteFlags>();
  return !local && ((remote ?? url ?? token) !== undefined || readLogins().length > 0);
}
