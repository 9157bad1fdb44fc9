import { type Command, Option } from 'commander';
import { withAction } from '../remote/action.ts';
import { listCommand, remoteCommand, withExamples } from '../remote/flags.ts';
import { DRY_RUN, macAddress, macAddresses } from '../remote/values.ts';
import { repeated } from '../values.ts';

export const TRAITS = ['name', 'model', 'uuid', 'serial', 'vendor', 'address', 'chain'] as const;

const withTraits = (command: Command): Command =>
  command
    .option('--name <NAME>', 'what people call it')
    .option('--model <MODEL>', 'such as iMac14,2')
    .option('--uuid <UUID>', "its firmware's UUID")
    .option('--serial <SERIAL>', 'its serial number')
    .option('--vendor <VENDOR>', 'its maker')
    .option('--address <IPV4>', 'reserve this address for it')
    .addOption(new Option('--chain <CHAIN>', 'what it loads first, with UEFI').choices(['ipxe', 'secure-boot']));

export function addMachines(program: Command): void {
  const machines = program.command('machines').description('list, add and change machines');
  withExamples(machines, ['machines --label room-4', 'machines show lab-01', 'machines show 02-00-00-00-00-01']);
  const read = (): Promise<typeof import('./read.ts')> => import('./read.ts');
  const write = (): Promise<typeof import('./write.ts')> => import('./write.ts');

  const list = listCommand(machines, 'list machines', ['machines --label room-4', 'machines --only armed --json'])
    .option('--search <TEXT>', 'part of a name, model, UUID, serial, vendor, address, label or MAC address')
    .option('--mac <MAC>', 'with this MAC address', macAddress)
    .option('--model <MODEL>', 'of this model')
    .option('--label <LABEL>', 'with this label')
    .addOption(new Option('--only <KIND>', 'in this state').choices(['armed', 'clashing', 'installed', 'unnamed']));
  withAction(list, async () => (await read()).list);

  const show = remoteCommand(machines, 'show <MACHINE>', 'show a machine', ['machines show lab-01']);
  withAction(show, async () => (await read()).show);

  const add = remoteCommand(machines, 'add', 'add a machine, or many from a file', [
    'machines add 02:00:00:00:00:01 --name lab-01 --label room-4',
    'machines add --file machines.json',
  ]).argument('[MAC...]', "the one machine's MAC addresses", macAddresses);
  withTraits(add).option('--label <LABEL>', 'repeats', repeated);
  add.addOption(
    new Option('--file <FILE>', 'a JSON list of machines, added all or none; - is standard input').conflicts([
      ...TRAITS,
      'label',
    ]),
  );
  withAction(add, async () => (await write()).add);

  const edit = remoteCommand(machines, 'edit <MACHINE>', 'change a machine', [
    'machines edit lab-01 --address 192.0.2.21',
    'machines edit lab-01 --clear address --clear installed',
  ]);
  withTraits(edit)
    .option('--mac <MAC>', 'replaces all its MAC addresses; repeats', macAddresses)
    .addOption(new Option('--clear <FIELD...>', 'empty a field').choices([...TRAITS, 'labels', 'installed']));
  withAction(edit.option(...DRY_RUN), async () => (await write()).edit);

  const label = remoteCommand(machines, 'label <MACHINE...>', 'add labels to machines, or take them off', [
    'machines label lab-01 lab-02 --add room-5 --remove room-4',
  ])
    .option('--add <LABEL>', 'repeats', repeated)
    .option('--remove <LABEL>', 'repeats', repeated);
  withAction(label.option(...DRY_RUN), async () => (await write()).label);

  const remove = remoteCommand(machines, 'remove <MACHINE...>', 'forget machines; their boots stay', [
    'machines remove lab-01 lab-02',
  ]);
  withAction(remove.option(...DRY_RUN), async () => (await write()).remove);
}
