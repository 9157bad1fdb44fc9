import type { Command } from 'commander';
import { withAction } from '../remote/action.ts';
import { remoteCommand } from '../remote/flags.ts';
import { moment } from '../remote/values.ts';
import { repeated } from '../values.ts';

export function addExplain(program: Command): void {
  const command = remoteCommand(program, 'explain <MACHINE>', 'say what a machine would boot, and why', [
    'explain lab-01',
    'explain 02:00:00:00:00:99 --model iMac14,2 --firmware mac',
  ])
    .optionsGroup('Suppose instead:')
    .option('--model <MODEL>', 'this model')
    .option('--firmware <FIRMWARE>', 'mac, bios, uefi-x64, uefi-arm64, ...')
    .option('--uuid <UUID>', 'this UUID')
    .option('--serial <SERIAL>', 'this serial number')
    .option('--vendor <VENDOR>', 'this maker')
    .option('--label <LABEL>', 'these labels; repeats', repeated)
    .option('--network <NETWORK>', 'on this network')
    .option('--address <ADDRESS>', 'at this address, which an outside API is told')
    .option('--at <TIME>', 'at this date or time', moment);
  withAction(command, async () => (await import('./explain.ts')).explain);
}
