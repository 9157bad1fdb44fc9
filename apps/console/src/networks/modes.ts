import type { NetworkMode } from '@bootline/contract/client';
import type { Tone } from '../ui/tone.ts';

/** From the one that says least on the network to the one that says most. */
export const MODES: Record<NetworkMode, { label: string; tone: Tone; meaning: string }> = {
  watch: { label: 'Watch', tone: 'warn', meaning: 'Records who asks to boot, and sends nothing at all.' },
  off: {
    label: 'Off',
    tone: 'neutral',
    meaning:
      'Answers no DHCP and only serves files. Your own DHCP server sends machines here, and each is taken at its word for its MAC address.',
  },
  proxy: {
    label: 'Proxy',
    tone: 'good',
    meaning: 'Tells machines what to boot, beside the DHCP server that gives them their addresses.',
  },
  reserved: {
    label: 'Reserved',
    tone: 'accent',
    meaning: 'Hands out addresses, but only to machines that have a reservation.',
  },
  pool: {
    label: 'Pool',
    tone: 'accent',
    meaning: 'Hands out addresses to any device that asks: its reservation, or one from a range.',
  },
};

export const MODE_IDS = Object.keys(MODES) as NetworkMode[];

export function handsOutAddresses(mode: NetworkMode): boolean {
  return mode === 'reserved' || mode === 'pool';
}
