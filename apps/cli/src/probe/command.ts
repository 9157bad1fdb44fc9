import type { Command } from 'commander';
import { addProbeMac } from './mac.ts';
import { addProbePxe } from './pxe.ts';

export function addProbe(program: Command): void {
  const probe = program
    .command('probe')
    .description('play a machine over real sockets, and print each step of its boot');
  addProbeMac(probe);
  addProbePxe(probe);
}
