import { type Command, Option } from 'commander';
import { withAction } from '../remote/action.ts';
import { remoteCommand } from '../remote/flags.ts';
import { seconds } from '../remote/values.ts';

export function addBootOnce(program: Command): void {
  const waiting = { wait: true };
  const command = remoteCommand(
    program,
    'boot-once <MACHINE> [IMAGE]',
    "set a machine's next boot, and wait for its result",
    [
      'boot-once lab-01 Rescue',
      'boot-once lab-01 Rescue --wait --power restart --timeout 10m',
      'boot-once lab-01 --cancel',
    ],
  )
    .option('--wait', 'print the steps; exit with 0 if that boot is served, and 1 if not')
    .addOption(
      new Option('--timeout <DURATION>', 'how long to wait').argParser(seconds).default(900, '15m').implies(waiting),
    )
    .addOption(new Option('--booted', 'wait until its system is heard from, too').implies(waiting))
    .addOption(
      new Option('--power <ACTION>', 'start it by Wake-on-LAN, or from the network by Redfish').choices([
        'wake',
        'on',
        'restart',
      ]),
    )
    .option('--expires <DURATION>', 'disarm it if it has not booted by then (default: 24h)', seconds)
    .addOption(new Option('--cancel', 'disarm it').conflicts(['wait', 'power', 'expires']));
  withAction(command, async () => (await import('./boot-once.ts')).bootOnce);
}
