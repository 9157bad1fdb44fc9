import type { Command } from 'commander';
import { withExamples } from '../remote/flags.ts';
import { repeated } from '../values.ts';
import type { HostFileFlags } from './host-file.ts';

export function addInspect(program: Command): void {
  const command = program
    .command('inspect')
    .description("say, offline, what an image or another tool's host file holds, and what is wrong with it")
    .argument(
      '<PATH>',
      'an ISO, a zip or tar, a .nbi bundle, its NBImageInfo.plist, a folder of bundles, a host file, or a Matchbox folder',
    )
    .option('--format <NAME>', 'the format of a host file, if it is not recognised')
    .option('--column <COLUMN=FIELD>', 'what a column of a table holds (repeats)', repeated)
    .option('--json', 'print the verdict as JSON')
    .addHelpText(
      'after',
      '\nThe exit status is 1 if a problem would keep an image from being served, or a host file from being imported.',
    )
    .action(async (path: string, flags: HostFileFlags) => (await import('./inspect.ts')).inspect(path, flags));
  withExamples(command, [
    'inspect debian.iso',
    'inspect NetInstall.nbi --json',
    'inspect /srv/netboot',
    'inspect /etc/dhcp/dhcpd.conf',
    'inspect lab.xlsx --column Asset=name',
  ]);
}
