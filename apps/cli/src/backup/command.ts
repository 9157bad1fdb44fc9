import { type Command, Option } from 'commander';
import { type ServeFlags, serveOptions } from '../serve/flags.ts';
import { type StoreFlags, storeOptions } from '../serve/store-flags.ts';
import { addWithVariables } from '../variables.ts';

export type BackupFlags = Pick<ServeFlags, 'data'> & StoreFlags & { json?: true };
export type RestoreFlags = BackupFlags & { replace?: true; check?: true; brake: boolean };

const BACKUP_HELP = `
Run it on the server, as the user who runs Bootline, with the same --data,
DATABASE_URL and --store. The server may be running or stopped. The file holds
every secret that the server has. Library folders are not in it.

Examples:
  bootline backup bootline.tar --data /var/lib/bootline
  bootline backup - | ssh vault 'cat > bootline.tar'`;

const RESTORE_HELP = `
Stop the server first. It restores into PostgreSQL if DATABASE_URL is set, and
else into the embedded database, whichever the backup came from. It leaves the
emergency brake on, since machines that were installed after the backup would
be installed again.

Examples:
  bootline restore bootline.tar --check
  bootline restore bootline.tar --data /var/lib/bootline
  DATABASE_URL=postgres://... bootline restore bootline.tar --replace`;

export function addBackup(program: Command): void {
  const backup = program
    .command('backup')
    .argument('<FILE>', 'the archive to write, or - for standard output')
    .description('write the database, the stored files and the keys to one archive')
    .addHelpText('after', BACKUP_HELP)
    .action(async (file: string, flags: BackupFlags) => (await import('./backup.ts')).backup(file, flags));
  const restore = program
    .command('restore')
    .argument('<FILE>', 'the archive to read, or - for standard input')
    .description('put a backup in place, or check one')
    .option('--replace', 'delete the installation that the data folder and the database hold')
    .option('--no-brake', 'leave installers running, if no machine has booted since the backup')
    .addOption(new Option('--check', 'only verify the archive, and change nothing').conflicts('replace'))
    .addHelpText('after', RESTORE_HELP)
    .action(async (file: string, flags: RestoreFlags) => (await import('./restore.ts')).restore(file, flags));
  for (const command of [backup, restore]) {
    addWithVariables(command.option('--json', 'print what the backup holds as JSON'), [
      ...serveOptions().filter(({ long }) => long === '--data'),
      ...storeOptions(),
    ]);
  }
}
