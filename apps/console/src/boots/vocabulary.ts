import type { Boot, BootState } from '@bootline/contract/client';
import type { Tone } from '../ui/tone.ts';

export const STATES: Record<BootState, { label: string; tone: Tone; meaning: string }> = {
  active: { label: 'Booting', tone: 'accent', meaning: 'It is talking to this server now.' },
  served: { label: 'Served', tone: 'good', meaning: 'It received everything that it needs from this server.' },
  booted: { label: 'Booted', tone: 'good', meaning: 'Its system has been heard from.' },
  stalled: { label: 'Stalled', tone: 'warn', meaning: 'It went quiet before it had everything.' },
  refused: { label: 'Refused', tone: 'bad', meaning: 'It was given no image.' },
  observed: { label: 'Observed', tone: 'neutral', meaning: 'The network is in watch mode, so nothing was sent.' },
};

export function isBootState(text: string | undefined): text is BootState {
  return text !== undefined && Object.hasOwn(STATES, text);
}

export function meaningOf(boot: Boot): string {
  return leftForDisk(boot) ? 'It took no image, and went on to its own disk.' : STATES[boot.state].meaning;
}

/** A PC's menu always offers its disk, and its loader exits there when nothing is offered. */
export function leftForDisk(boot: Boot): boolean {
  return boot.state === 'served' && boot.imageName === null;
}

export function bootTitle(boot: Boot): string {
  return boot.machineName ?? boot.model ?? boot.mac;
}
