import type { Command } from 'commander';

export function addConfiguration(_program: Command): void {}
