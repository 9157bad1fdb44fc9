import type { Command } from 'commander';
import { addAudit } from './audit/command.ts';
import { addBackup } from './backup/command.ts';
import { addBootOnce } from './boot-once/command.ts';
import { addBoot } from './boot/command.ts';
import { addBoots } from './boots/command.ts';
import { addBsdpy } from './bsdpy/command.ts';
import { addConfiguration } from './configuration/command.ts';
import { addDoctor } from './doctor/command.ts';
import { addEntitlements } from './entitlements/command.ts';
import { addExplain } from './explain/command.ts';
import { addImages } from './images/command.ts';
import { addImport } from './import/command.ts';
import { addInspect } from './inspect/command.ts';
import { addLogin } from './login/command.ts';
import { addMachines } from './machines/command.ts';
import { addProbe } from './probe/command.ts';
import { addRecover } from './recover/command.ts';
import { withExamples } from './remote/flags.ts';
import { addServe } from './serve/command.ts';
import { addTftp } from './tftp/command.ts';
import { addTftpd } from './tftpd/command.ts';

const GROUPS = {
  'Run a server:': [addServe, addBoot, addBsdpy, addTftpd, addRecover, addBackup],
  'Work with a running server:': [addLogin, addImages, addMachines, addEntitlements, addExplain, addBoots, addBootOnce],
  'Administer it:': [addImport, addConfiguration, addAudit],
  'Check:': [addDoctor, addProbe, addInspect, addTftp],
};

export function addCommands(program: Command): void {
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
}
