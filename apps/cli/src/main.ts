import { Command, CommanderError } from 'commander';
import { addBoot } from './boot/command.ts';
import { addConfiguration } from './configuration/command.ts';
import { addRecover } from './recover/command.ts';
import { addAudit } from './audit/command.ts';
import { addDoctor } from './doctor/command.ts';
import { Failure, UsageError } from './errors.ts';
import { addInspect } from './inspect/command.ts';
import { version } from './package.ts';
import { addProbe } from './probe/command.ts';
import { addServe } from './serve/command.ts';

const program = new Command('bootline')
  .description('A network boot server that can say what a machine will boot, what it did boot, and why it failed.')
  .version(version)
  .exitOverride()
  .showHelpAfterError();
addServe(program);
addBoot(program);
addProbe(program);
addInspect(program);
addDoctor(program);
addAudit(program);
addRecover(program);
addConfiguration(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof UsageError || error instanceof Failure) {
    process.stderr.write(`error: ${error.message}\n`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  } else {
    throw error;
  }
}
