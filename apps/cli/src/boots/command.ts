import { type Command, Option } from 'commander';
import { withAction } from '../remote/action.ts';
import { listCommand, remoteCommand, withExamples } from '../remote/flags.ts';
import { macAddress, momentOrAge } from '../remote/values.ts';
import { wholeNumber } from '../values.ts';

const STATES = ['active', 'served', 'booted', 'stalled', 'refused', 'observed'];

export function addBoots(program: Command): void {
  const boots = program.command('boots').description('list boots, follow them live, or show one with its cause');
  const examples = ['boots --state stalled --since 2h', 'boots --follow --machine lab-01'];
  withExamples(boots, [...examples, 'boots show lab-01']);

  const list = listCommand(boots, 'list boots, newest first', [...examples, 'boots --follow --json-lines'])
    .option('--machine <MACHINE>', 'of this machine')
    .option('--mac <MAC>', 'through this MAC address', macAddress)
    .option('--model <MODEL>', 'of this model')
    .option('--image <IMAGE>', 'into this image')
    .option('--network <NETWORK>', 'on this network')
    .addOption(new Option('--state <STATE>', 'in this state').choices(STATES))
    .option('--cause <CODE>', 'with this cause, such as not-entitled')
    .option('--search <TEXT>', 'part of a name, MAC address, address or model')
    .option('--since <TIME>', 'a date, a time, or an age such as 2h', momentOrAge)
    .option('--until <TIME>', 'likewise', momentOrAge)
    .option('--limit <NUMBER>', 'only the newest (default: 50, or 10 before following)', wholeNumber(1, 1_000_000))
    .addOption(new Option('--all', 'however many there are').conflicts('limit'))
    .addOption(new Option('-f, --follow', 'go on printing each change, until stopped').conflicts(['search', 'until']))
    .addOption(new Option('--json-lines', 'print each boot as one line of JSON').conflicts('json'));
  withAction(list, async () => (await import('./boots.ts')).list);

  const show = remoteCommand(boots, 'show <BOOT|MACHINE>', "show a boot's steps and cause, or a machine's last", [
    'boots show lab-01',
  ]);
  withAction(show, async () => (await import('./boots.ts')).show);
}
