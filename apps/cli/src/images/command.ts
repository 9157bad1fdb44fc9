import { type Command, Option } from 'commander';
import { withAction } from '../remote/action.ts';
import { listCommand, remoteCommand, withExamples } from '../remote/flags.ts';
import { DRY_RUN } from '../remote/values.ts';
import { repeated } from '../values.ts';

const SWITCHES = [
  ['enable', 'offer an image again', { enabled: true }],
  ['disable', 'offer an image to no machine', { enabled: false }],
  ['open', 'offer an image to every machine that it fits', { access: 'open' }],
  ['restrict', 'offer an image only by an entitlement or a boot-once', { access: 'restricted' }],
] as const;

export function addImages(program: Command): void {
  const images = program.command('images').description('list, add and change images');
  withExamples(images, ['images', 'images add debian.iso', 'images disable Rescue --dry-run']);
  const work = (): Promise<typeof import('./images.ts')> => import('./images.ts');

  const list = listCommand(images, 'list images', ['images', 'images --search debian --json']);
  withAction(list.option('--search <TEXT>', 'part of a name'), async () => (await work()).list);

  const show = remoteCommand(images, 'show <IMAGE>', 'show an image and its problems', ['images show Rescue']);
  withAction(show, async () => (await work()).show);

  const add = remoteCommand(images, 'add [FILE|URL]', 'add an ISO, zip or tar, or a kernel with its initrds', [
    'images add debian.iso',
    'images add https://mirror.example.org/debian.iso --name Debian',
    'images add --name Rescue --kernel vmlinuz --initrd initrd.img --cmdline "console=ttyS0"',
  ])
    .option('--name <NAME>', 'needed with --kernel; otherwise it is recognised')
    .option('--kernel <FILE|URL>', 'a Linux kernel')
    .option('--initrd <FILE|URL>', 'its initrd; repeats', repeated)
    .option('--cmdline <TEXT>', "the kernel's command line")
    .addOption(new Option('--sha256 <HEX>', 'what the download from URL must hash to').conflicts('kernel'))
    .option('--installer', 'it overwrites disks')
    .option('--open', 'offer it to every machine that it fits; otherwise it starts restricted');
  withAction(add, async () => (await import('./add.ts')).add);

  for (const [verb, description, patch] of SWITCHES) {
    const command = remoteCommand(images, `${verb} <IMAGE>`, description, [`images ${verb} Rescue --dry-run`]);
    withAction(command.option(...DRY_RUN), async () => (await work()).changing(patch));
  }

  const remove = remoteCommand(images, 'remove <IMAGE>', 'remove an image', ['images remove Rescue']);
  withAction(remove.option(...DRY_RUN), async () => (await work()).remove);
}
