import type { Command } from 'commander';
import { withExamples } from '../remote/flags.ts';

export function addInspect(program: Command): void {
  const command = program
    .command('inspect')
    .description('say, offline, what an image holds and what is wrong with it')
    .argument('<PATH>', 'an ISO, a zip or tar, a .nbi bundle, its NBImageInfo.plist, or a folder of bundles')
    .option('--json', 'print the verdict as JSON')
    .addHelpText('after', '\nThe exit status is 1 if a problem would keep an image from being served.')
    .action(async (path: string, flags: { json?: true }) => (await import('./inspect.ts')).inspect(path, flags));
  withExamples(command, ['inspect debian.iso', 'inspect NetInstall.nbi --json', 'inspect /srv/netboot']);
}
