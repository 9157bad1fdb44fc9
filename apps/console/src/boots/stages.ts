import type { Boot, BootStage } from '@bootline/contract/client';
import { isMac } from '../firmware/vocabulary.ts';
import { leftForDisk } from './vocabulary.ts';

const STAGES: Record<BootStage | 'booter' | 'disk', { name: string; reached: string }> = {
  asked: { name: 'Request', reached: 'Asked to boot' },
  chosen: { name: 'Image', reached: 'Image chosen' },
  loader: { name: 'Loader', reached: 'Loader sent' },
  booter: { name: 'Booter', reached: 'Booter sent' },
  kernel: { name: 'Kernel', reached: 'Kernel sent' },
  root: { name: 'Root', reached: 'Root image read' },
  initrd: { name: 'Initrd', reached: 'Initrd sent' },
  program: { name: 'Program', reached: 'Program sent' },
  disk: { name: 'Disk', reached: 'Went on to its disk' },
};

type Stage = keyof typeof STAGES;

/** Firmware that is given an image's own program, with no loader of ours before it. */
const WITHOUT_LOADER = ['bootp', 'raspberry-pi', 'u-boot'];

export interface Progress {
  /** The stages of this kind of boot, in the order that it passes them. */
  names: string[];
  /** The index of the last one that it reached. */
  reached: number;
  summary: string;
}

export function progressOf(boot: Boot): Progress {
  const stage = stageOf(boot);
  const route = routeOf(boot, stage);
  const reached = route.indexOf(stage);
  // A kernel may have no initrd, and a finished boot should not look as if one were still to come.
  const finished = !isMac(boot.firmware) && (boot.state === 'served' || boot.state === 'booted');
  const names = (finished ? route.slice(0, reached + 1) : route).map((step) => STAGES[step].name);
  return { names, reached, summary: boot.state === 'booted' ? 'System heard' : STAGES[stage].reached };
}

function stageOf(boot: Boot): Stage {
  if (isMac(boot.firmware)) return boot.stage === 'loader' ? 'booter' : boot.stage;
  return leftForDisk(boot) ? 'disk' : boot.stage;
}

function routeOf({ firmware }: Boot, stage: Stage): Stage[] {
  if (isMac(firmware) && stage !== 'program') return ['asked', 'chosen', 'booter', 'kernel', 'root'];
  const direct = isMac(firmware) || (WITHOUT_LOADER.includes(firmware) && stage !== 'loader');
  const start: Stage[] = direct ? ['asked'] : ['asked', 'loader'];
  if (stage === 'disk') return [...start, 'disk'];
  const program = stage === 'program' || (direct && stage !== 'kernel' && stage !== 'initrd');
  return program ? [...start, 'chosen', 'program'] : [...start, 'chosen', 'kernel', 'initrd'];
}
