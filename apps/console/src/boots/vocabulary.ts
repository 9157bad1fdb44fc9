import type { Boot, BootStage, BootState } from '@bootline/contract/client';
import type { Tone } from '../ui/tone.ts';

export const STATES: Record<BootState, { label: string; tone: Tone; meaning: string }> = {
  active: { label: 'Booting', tone: 'accent', meaning: 'It is talking to this server now.' },
  served: { label: 'Served', tone: 'good', meaning: 'It received everything that it needs from this server.' },
  booted: { label: 'Booted', tone: 'good', meaning: 'Its operating system was heard from.' },
  stalled: { label: 'Stalled', tone: 'warn', meaning: 'It went quiet before it had everything.' },
  refused: { label: 'Refused', tone: 'bad', meaning: 'It was given no image.' },
  observed: { label: 'Observed', tone: 'neutral', meaning: 'The network is in watch mode, so nothing was sent.' },
};

export function isBootState(text: string | undefined): text is BootState {
  return text !== undefined && Object.hasOwn(STATES, text);
}

/** In the order that a boot passes them. */
export const STAGES: Record<BootStage, { name: string; reached: string }> = {
  asked: { name: 'Request', reached: 'Asked to boot' },
  chosen: { name: 'Image', reached: 'Image chosen' },
  loader: { name: 'Booter', reached: 'Booter sent' },
  kernel: { name: 'Kernel', reached: 'Kernel sent' },
  root: { name: 'Root', reached: 'Root image read' },
};

const FIRMWARES = new Map([
  ['mac', 'Intel Mac'],
  ['mac-ppc', 'PowerPC Mac'],
  ['mac-arm', 'Apple silicon Mac'],
  ['bios', 'BIOS'],
  ['uefi-ia32', 'UEFI, 32-bit x86'],
  ['uefi-x64', 'UEFI, x64'],
  ['uefi-arm64', 'UEFI, Arm64'],
]);

export function firmwareName(firmware: string): string {
  return FIRMWARES.get(firmware) ?? firmware;
}

export function bootTitle(boot: Boot): string {
  return boot.machineName ?? boot.model ?? boot.mac;
}
