import { randomInt } from 'node:crypto';

export const BOOT_ID_LENGTH = 16;
const TIME_DIGITS = 9;

/** The time in milliseconds and 35 random bits, in base 32: short enough for a boot file path, and sortable. */
export function mintBootId(now: number): string {
  const random = randomInt(32 ** (BOOT_ID_LENGTH - TIME_DIGITS));
  return now.toString(32).padStart(TIME_DIGITS, '0') + random.toString(32).padStart(BOOT_ID_LENGTH - TIME_DIGITS, '0');
}

export function startOfBoot(bootId: string): number {
  return parseInt(bootId.slice(0, TIME_DIGITS), 32);
}
