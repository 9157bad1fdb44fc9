import type { Command } from 'commander';

export function addRecover(_program: Command): void {}
