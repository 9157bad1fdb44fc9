import { giveBackMemoryWhenIdle } from '@bootline/os';
import { logFault } from './log.ts';

/** Returns the function that stops it. */
export const collectWhenIdle = (): (() => void) =>
  giveBackMemoryWhenIdle((error) => logFault('Giving back memory', error));
