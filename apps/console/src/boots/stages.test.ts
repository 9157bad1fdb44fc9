import type { Boot } from '@bootline/contract/client';
import { expect, it } from 'vitest';
import { sampleBoot } from '../live/sample-boot.ts';
import { progressOf } from './stages.ts';

it.each<[Partial<Boot>, string]>([
  [{ firmware: 'mac', stage: 'loader' }, 'Request Image [Booter] Kernel Root'],
  [{ firmware: 'bios', stage: 'loader' }, 'Request [Loader] Image Kernel Initrd'],
  [{ firmware: 'uefi-x64', stage: 'kernel', state: 'stalled' }, 'Request Loader Image [Kernel] Initrd'],
  [{ firmware: 'uefi-x64', stage: 'kernel', state: 'served' }, 'Request Loader Image [Kernel]'],
  [{ firmware: 'bios', stage: 'program', state: 'served' }, 'Request Loader Image [Program]'],
  [{ firmware: 'bios', stage: 'loader', state: 'served', imageName: null }, 'Request Loader [Disk]'],
  [{ firmware: 'bootp', stage: 'chosen' }, 'Request [Image] Program'],
])('lays out the stages of %j', (changes, expected) => {
  const { names, reached } = progressOf(sampleBoot(0, { imageName: 'Rescue', ...changes }));
  expect(names.map((name, index) => (index === reached ? `[${name}]` : name)).join(' ')).toBe(expected);
});
