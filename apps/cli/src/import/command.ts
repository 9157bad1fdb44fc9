import { type Command, Option } from 'commander';
import { remoteCommand, type RemoteFlags } from '../remote/flags.ts';
import { repeated } from '../values.ts';

export interface ImportFlags extends RemoteFlags {
  format?: string;
  column?: string[];
  duplicates?: 'first' | 'last';
  networks?: 'settings' | 'serve';
  entitlements?: true;
  installers?: true;
  skipErrors?: true;
  dryRun?: true;
  all?: true;
  yes?: true;
}

export function addImport(program: Command): void {
  remoteCommand(
    program,
    'import <FILE>',
    "show what another tool's host file would change, then import all of it or none",
    [
      'import /etc/dhcp/dhcpd.conf --dry-run',
      'import inventory.xlsx --column "Asset tag=name" --duplicates last',
      'import /var/lib/matchbox --entitlements',
    ],
  )
    .option('--dry-run', 'only show what would change')
    .option('--format <FORMAT>', 'such as dhcpd, dnsmasq or csv (default: detected)')
    .option(
      '--column <COLUMN=FIELD>',
      "read a spreadsheet's column, by header or letter, as this field; repeats",
      repeated,
    )
    .addOption(
      new Option('--duplicates <WHICH>', 'which of two claims to a MAC or an address wins').choices(['first', 'last']),
    )
    .option('--skip-errors', 'import the rest, although some lines have errors')
    .addOption(
      new Option(
        '--networks <HOW>',
        'also import networks: their settings alone, or serve them as the old server did',
      ).choices(['settings', 'serve']),
    )
    .option('--entitlements', 'also import images, and the rules that hand them out')
    .option('--installers', "go ahead although an installer would become a machine's default")
    .option('--all', 'show every line, not only the first 50 of each kind')
    .option('-y, --yes', 'do not ask on a terminal')
    .action(async (file: string, flags: ImportFlags) => (await import('./import.ts')).importFile(file, flags));
}
