import { Command, CommanderError } from 'commander';
import { Failure, UsageError } from './errors.ts';
import { hasPrinted, printJson, printNotes } from './output.ts';
import { version } from './package.ts';

const program = new Command('bootline')
  .description('A network boot server that can say what a machine will boot, what it did boot, and why it failed.')
  .version(version)
  .exitOverride()
  .showHelpAfterError();
// inetd and systemd start `tftpd` with a packet already waiting, so it does not load the other commands.
if (process.argv[2] === 'tftpd') (await import('./tftpd/command.ts')).addTftpd(program);
else (await import('./commands.ts')).addCommands(program);

let running = program;
program.hook('preAction', (_program, command) => void (running = command));

// When a reader such as `head` has had enough, the work is still finished, so that the exit status stays true.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE' && stream.listenerCount('error') === 1) throw error;
  });
}

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof UsageError) {
    printNotes(...`error: ${error.message}`.split('\n'));
    process.exitCode = 2;
  } else if (error instanceof Failure) {
    const { message, details } = error;
    if (running.getOptionValue('json') && !hasPrinted()) printJson({ error: message, details });
    printNotes(...`error: ${message}`.split('\n'), ...details.map((line) => `  ${line}`));
    process.exitCode = 1;
  } else {
    throw error;
  }
}
