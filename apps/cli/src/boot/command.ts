import type { Chain } from '@bootline/contract';
import { type Command, Option } from 'commander';
import { type NetworkFlags, networkOptions } from '../network-flags.ts';
import { type ApiFlags, apiOptions } from '../outside-flags.ts';
import { ipv4Address } from '../values.ts';
import { addWithVariables, flagsOf } from '../variables.ts';

export interface BootFlags extends NetworkFlags, ApiFlags {
  api?: string;
  cmdline: string;
  chain: Chain;
  router?: string;
  dns: string[] | undefined;
}

const MORE_HELP = `
In the command line, {{ ID "path-or-url" }} becomes a URL that serves that file.

Examples:
  sudo bootline boot vmlinuz initrd.img --cmdline 'console=ttyS0' --interface eth0
  sudo bootline boot vmlinuz initrd.img --cmdline 'inst.ks={{ ID "ks.cfg" }}' \\
    --interface eth0 --mode pool --pool 192.0.2.100-192.0.2.200
  sudo bootline boot --api http://192.0.2.5:4242 --interface eth0`;

export function addBoot(program: Command): void {
  const command = program
    .command('boot')
    .description('boot every PXE machine on an interface into one kernel, with no database')
    .argument('[KERNEL]', 'a file, or an http or https URL')
    .argument('[INITRD...]', 'files or URLs, loaded in this order')
    .option('--api <URL>', 'in place of a kernel, ask this Pixiecore API what each machine boots')
    .option('--cmdline <TEXT>', "the kernel's command line", '')
    .addOption(
      new Option('--chain <CHAIN>', 'what UEFI machines load first').choices(['ipxe', 'secure-boot']).default('ipxe'),
    )
    .option('--router <ADDRESS>', 'the router to name, in mode pool', ipv4Address)
    .option('--dns <ADDRESS>', 'a name server to name, in mode pool; repeats', (text, earlier: string[] = []) => [
      ...earlier,
      ipv4Address(text),
    ])
    .addHelpText('after', MORE_HELP)
    .action(async (kernel: string | undefined, initrds: string[]) =>
      (await import('./boot.ts')).boot(kernel, initrds, flagsOf<BootFlags>(command)),
    );
  addWithVariables(command, [
    ...networkOptions('who gives addresses (default: proxy, which leaves them to your DHCP server)'),
    ...apiOptions(),
  ]);
}
