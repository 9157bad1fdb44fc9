import { Command, CommanderError } from 'commander';
import { addAudit } from './audit/command.ts';
import { addBootOnce } from './boot-once/command.ts';
import { addBoot } from './boot/command.ts';
import { addBoots } from './boots/command.ts';
import { addBsdpy } from './bsdpy/command.ts';
import { addConfiguration } from './configuration/command.ts';
import { addDoctor } from './doctor/command.ts';
import { addEntitlements } from './entitlements/command.ts';
import { Failure, UsageError } from './errors.ts';
import { addExplain } from './explain/command.ts';
import { addImages } from './images/command.ts';
import { addImport } from './import/command.ts';
import { addInspect } from './inspect/command.ts';
import { addLogin } from './login/command.ts';
import { addMachines } from './machines/command.ts';
import { hasPrinted, printJson, printNotes } from './output.ts';
import { version } from './package.ts';
import { addProbe } from './probe/command.ts';
import { addRecover } from './recover/command.ts';
import { withExamples } from './remote/flags.ts';
import { addServe } from './serve/command.ts';
import { addTftp } from './tftp/command.ts';
import { addTftpd } from './tftpd/command.ts';

const GROUPS = {
  'Run a server:': [addServe, addBoot, addBsdpy, addTftpd, addRecover],
  'Work with a running server:': [addLogin, addImages, addMachines, addEntitlements, addExplain, addBoots, addBootOnce],
  'Administer it:': [addImport, addConfiguration, addAudit],
  'Check:': [addDoctor, addProbe, addInspect, addTftp],
};

const program = new Command('bootline')
  .description('A network boot server that can say what a machine will boot, what it did boot, and why it failed.')
  .version(version)
  .exitOverride()
  .showHelpAfterError();
for (const [heading, adders] of Object.entries(GROUPS)) {
  program.commandsGroup(heading);
  for (const add of adders) add(program);
}
program.commandsGroup('Help:').helpCommand(true);
withExamples(program, [
  'serve --library ~/NetBoot',
  'login https://boot.example.org',
  'boot-once lab-01 Rescue --wait',
]);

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
