import type { Command } from 'commander';
import { remoteCommand, type RemoteFlags } from '../remote/flags.ts';

export type ApplyFlags = RemoteFlags & { dryRun?: true; prune?: true; yes?: true };

export function addConfiguration(program: Command): void {
  remoteCommand(program, 'export [FILE]', 'write networks, images, entitlements and machines as YAML', [
    'export site.yaml',
    'export | diff site.yaml -',
  ]).action(async (file: string | undefined, flags: RemoteFlags) =>
    (await import('./export.ts')).exportTo(file, flags),
  );

  remoteCommand(program, 'apply <FILE>', 'show how a YAML file differs from the server, then apply all of it or none', [
    'apply site.yaml --dry-run',
    'apply site.yaml --prune',
    'apply - --json < site.yaml',
  ])
    .option('--dry-run', 'only show the difference and its impact')
    .option('--prune', 'remove what a section of the file does not list')
    .option('-y, --yes', 'do not ask on a terminal')
    .action(async (file: string, flags: ApplyFlags) => (await import('./apply.ts')).apply(file, flags));
}
