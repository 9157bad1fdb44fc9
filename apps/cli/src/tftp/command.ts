import { type Command, Option } from 'commander';
import { withExamples } from '../remote/flags.ts';
import { portNumber, wholeNumber } from '../values.ts';

export interface FamilyFlags {
  ipv4?: true;
  ipv6?: true;
}

export interface TransferFlags extends FamilyFlags {
  mode?: 'octet' | 'netascii';
  blockSize?: number;
  windowSize?: number;
  rollover?: '0' | '1';
  options: boolean;
  timeout: number;
  trace?: true;
  quiet?: true;
}

export function addTftp(program: Command): void {
  const tftp = program
    .command('tftp')
    .description('TFTP client: a prompt, or one transfer')
    .argument('[HOST]', 'the server for the prompt, which also reads its commands from a pipe')
    .argument('[PORT]', 'its port', portNumber, 69)
    .addOption(new Option('-4, --ipv4', "take a host name's IPv4 address (also for get and put)").conflicts('ipv6'))
    .option('-6, --ipv6', "take a host name's IPv6 address (also for get and put)")
    .action(async (host: string | undefined, port: number, flags: FamilyFlags) =>
      (await import('./prompt.ts')).prompt(host, port, flags),
    );
  withExamples(tftp, ['tftp 192.0.2.1', 'tftp get tftp://192.0.2.1/pxelinux.0']);

  const get = transferCommand(tftp, 'get', 'download a file; a failure leaves FILE as it was')
    .argument('<URL>', 'tftp://HOST[:PORT]/FILE')
    .argument('[FILE]', "a file, a folder, or - for standard output (default: the URL's last part)")
    .action(async (url: string, file: string | undefined) =>
      (await import('./once.ts')).getOnce(url, file, get.optsWithGlobals<TransferFlags>()),
    );
  withExamples(get, ['tftp get tftp://192.0.2.1/pxelinux.0', 'tftp get tftp://[2001:db8::1]:6969/grub/grub.cfg -']);

  const put = transferCommand(tftp, 'put', 'upload a file')
    .argument('<FILE>', 'a file, or - for standard input')
    .argument('<URL>', "tftp://HOST[:PORT]/FILE; after a final slash, FILE's own name is added")
    .action(async (file: string, url: string) =>
      (await import('./once.ts')).putOnce(file, url, put.optsWithGlobals<TransferFlags>()),
    );
  withExamples(put, ['tftp put switch.cfg tftp://192.0.2.1/backups/']);
}

function transferCommand(parent: Command, name: string, description: string): Command {
  return parent
    .command(name)
    .description(description)
    .addOption(
      new Option('--mode <MODE>', 'netascii converts line ends (default: octet)').choices(['octet', 'netascii']),
    )
    .option('--block-size <BYTES>', 'the block size to ask for (default: 1428)', wholeNumber(8, 65464))
    .option('--window-size <BLOCKS>', 'the window to ask for (default: 8)', wholeNumber(1, 1024))
    .addOption(new Option('--rollover <NUMBER>', 'the block number to ask for after 65535').choices(['0', '1']))
    .addOption(
      new Option('--no-options', 'send a plain RFC 1350 request').conflicts(['blockSize', 'windowSize', 'rollover']),
    )
    .option('--timeout <SECONDS>', 'give up after this long without progress', wholeNumber(1, 3600), 10)
    .option('--trace', 'show every packet on standard error')
    .option('-q, --quiet', 'show no progress bar and no summary');
}
