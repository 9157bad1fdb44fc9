import { type Command, Option } from 'commander';
import { type FolderFlags, folderOptions, type TransferFlags, transferOptions } from './flags.ts';
import { listenAddress, seconds } from './values.ts';

type Listen = ReturnType<typeof listenAddress>;

export interface TftpdFlags extends TransferFlags, FolderFlags {
  listen?: Listen[];
  inetd?: boolean;
  idleExit?: number;
  user?: string;
  grace: number;
  logFormat: 'text' | 'json';
  logFile?: string;
  quiet?: boolean;
}

const MORE_HELP = `
Sockets that systemd passes are used without a flag.

Examples:
  bootline tftpd /srv/tftp                                    try it on 127.0.0.1:6969
  sudo bootline tftpd /srv/tftp --listen :69 --user tftp      serve every network
  bootline tftpd http://192.0.2.10/boot/ --listen 192.0.2.1:69  relay to a web server`;

function processOptions(): Option[] {
  return [
    new Option(
      '--listen <HOST:PORT>',
      'where to listen; :69 is every address; repeats (default: 127.0.0.1:6969)',
    ).argParser((text, earlier: Listen[] = []) => [...earlier, listenAddress(text)]),
    new Option('--inetd', 'serve the socket that inetd passes as standard input').conflicts('listen'),
    new Option('--idle-exit <SECONDS>', 'end after this long without a transfer (default: 900 under inetd)').argParser(
      seconds(0.1, 86_400),
    ),
    new Option('--user <USER[:GROUP]>', 'become this user once the port is bound'),
    new Option('--grace <SECONDS>', 'at a stop, how long running transfers get to finish')
      .argParser(seconds(0, 86_400))
      .default(8000, '8'),
    new Option('--log-format <FORMAT>', "how each transfer's line is written")
      .choices(['text', 'json'])
      .default('text'),
    new Option('--log-file <FILE>', 'append the log to this file instead of standard error'),
    new Option('--quiet', 'log only the transfers that went wrong'),
  ];
}

export function addTftpd(program: Command): void {
  const command = program
    .command('tftpd')
    .description('run a TFTP server alone, with no database')
    .argument('<DIR|URL...>', 'folders and http(s) URLs, searched in order; or one file, sent for every name')
    .addHelpText('after', MORE_HELP)
    .action(async (roots: string[], flags: TftpdFlags) => (await import('./tftpd.ts')).tftpd(roots, flags));
  const groups = {
    'Running:': processOptions(),
    'Files:': folderOptions('--'),
    'Transfers:': transferOptions('--'),
  };
  for (const [heading, options] of Object.entries(groups))
    for (const option of options) command.addOption(option.helpGroup(heading));
}
