import { type Command, Option } from 'commander';
import { withAction } from '../remote/action.ts';
import { listCommand, remoteCommand, withExamples } from '../remote/flags.ts';
import { DRY_RUN, moment } from '../remote/values.ts';
import { repeated, wholeNumber } from '../values.ts';

/** Each flag, the list of `match` that it fills, and its help. */
export const CONDITIONS = [
  ['model', 'models', 'a model, or a glob such as "iMac14,*"'],
  ['mac', 'macs', 'a MAC address, or a prefix such as "02:00:00:*"'],
  ['label', 'labels', "a machine's label"],
  ['query', 'query', 'KEY=VALUE in a Matchbox URL, which any client can send; all must be there'],
  ['uuid', 'uuids', "a machine's UUID"],
  ['serial', 'serials', 'a serial number, or a glob'],
  ['vendor', 'vendors', 'a vendor, or a glob'],
  ['network', 'networks', "a network's name or id"],
  ['firmware', 'firmware', 'mac, bios, uefi-x64, uefi-arm64, ...'],
] as const;

function withRuleFlags(command: Command): Command {
  const conditions = CONDITIONS.map(([flag]) => flag);
  command
    .addOption(new Option('--effect <EFFECT>', 'a new rule allows, unless told').choices(['allow', 'deny']))
    .option('--image <IMAGE>', 'an image that it allows or denies; repeats', repeated)
    .option('--default <IMAGE>', 'the image that such machines start unasked')
    .option('--position <NUMBER>', 'put it in front of the rule that is there', wholeNumber(0, 1_000_000))
    .option(...DRY_RUN)
    .optionsGroup('Conditions (every kind must match; one value of a repeated flag is enough):');
  for (const [flag, , help] of CONDITIONS) command.option(`--${flag} <${flag.toUpperCase()}>`, help, repeated);
  return command
    .option('--from <TIME>', 'not before this date or time', moment)
    .option('--until <TIME>', 'not after it', moment)
    .addOption(new Option('--every-machine', 'no condition but the time').conflicts(conditions))
    .optionsGroup('Options:');
}

export function addEntitlements(program: Command): void {
  const rules = program.command('entitlements').description('list and change the rules for who may boot what');
  const example = 'entitlements add "Room 4" --label room-4 --image Rescue --default Rescue --dry-run';
  withExamples(rules, ['entitlements', example]);
  const read = (): Promise<typeof import('./read.ts')> => import('./read.ts');
  const write = (): Promise<typeof import('./write.ts')> => import('./write.ts');

  const list = listCommand(rules, 'list rules in order', ['entitlements --image Rescue']);
  withAction(list.option('--image <IMAGE>', 'those that name this image'), async () => (await read()).list);

  const show = remoteCommand(rules, 'show <RULE>', 'show a rule', ['entitlements show "Room 4"']);
  withAction(show, async () => (await read()).show);

  const add = remoteCommand(rules, 'add <NAME>', 'add a rule, after all others', [example]);
  withAction(withRuleFlags(add), async () => (await write()).add);

  const edit = remoteCommand(rules, 'edit <RULE>', 'change a rule; a flag replaces its own list, and the rest stays', [
    'entitlements edit "Room 4" --label room-4 --label room-5',
    'entitlements edit "Room 4" --clear default --dry-run',
  ])
    .option('--name <NAME>', 'rename it')
    .addOption(
      new Option('--clear <FIELD...>', 'drop a condition, or the default').choices([
        ...CONDITIONS.map(([flag]) => flag),
        'window',
        'default',
      ]),
    );
  withAction(withRuleFlags(edit), async () => (await write()).edit);

  const remove = remoteCommand(rules, 'remove <RULE>', 'remove a rule', ['entitlements remove "Room 4" --dry-run']);
  withAction(remove.option(...DRY_RUN), async () => (await write()).remove);
}
