import { type Command, Option } from 'commander';
import { type ServeFlags, serveOptions } from '../serve/flags.ts';
import { addWithVariables, flagsOf } from '../variables.ts';

export interface BsdpyFlags extends ServeFlags {
  iface?: string;
  proto?: 'http' | 'nfs';
  path?: string;
}

const MORE_HELP = `
Environment (a flag beats its variable; DOCKER_BSDPY_* names are read too):
  BSDPY_IFACE, BSDPY_PROTO, BSDPY_NBI_PATH  the same as -i, -r and -p
  BSDPY_IP       the address that Macs reach this server at
  BSDPY_NBI_URL  another HTTP or NFS host that holds the root images
  BSDPY_API_URL  an API that lists each Mac's images, in place of the folder

Examples:
  sudo bootline bsdpy -i eth0 -p /nbi
  sudo BSDPY_API_URL=https://api.example.org/v1/netboot_images bootline bsdpy -i eth0`;

export function addBsdpy(program: Command): void {
  const command = program
    .command('bsdpy')
    .description("the same as serve, and also takes BSDPy's flags and variables")
    .option('-i, --iface <IFACE>', 'serve Macs on this interface (default: loopback only)')
    .addOption(new Option('-r, --proto <PROTO>', 'how Macs reach root images (default: http)').choices(['http', 'nfs']))
    .option('-p, --path <PATH>', 'the folder of .nbi bundles (default: /nbi)')
    .addHelpText('after', MORE_HELP)
    .action(async () => (await import('./bsdpy.ts')).bsdpy(flagsOf<BsdpyFlags>(command)));
  addWithVariables(command, serveOptions());
}
