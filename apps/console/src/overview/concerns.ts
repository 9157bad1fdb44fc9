import type { Image, Network, Status, WorkerStatus } from '@bootline/contract/client';
import { imagePath, networkPath } from '../navigation/paths.ts';
import { plural } from '../text/format.ts';

export const WORKER_NAMES: Record<WorkerStatus['name'], string> = {
  dhcp: 'DHCP and BSDP',
  tftp: 'TFTP',
  http: 'Boot HTTP',
};

export interface Concern {
  tone: 'bad' | 'warn';
  title: string;
  detail: string | null;
  href?: string;
  at?: string;
}

const NO_IMAGES: Concern = {
  tone: 'warn',
  title: 'No images yet',
  detail: 'Nothing can boot until you add an image, or a library folder holds a .nbi bundle.',
  href: '/images',
};

/** What needs attention, with what stops the most machines first. */
export function findConcerns(
  status: Status,
  images: Image[],
  networks: Pick<Network, 'id' | 'name' | 'warnings'>[] = [],
): Concern[] {
  return [
    ...status.workers.flatMap(workerConcerns),
    ...networks.flatMap(({ id, name, warnings }): Concern[] =>
      warnings.length === 0
        ? []
        : [{ tone: 'warn', title: `Network ${name}`, detail: warnings.join(' '), href: networkPath(id) }],
    ),
    ...status.libraries.flatMap(libraryConcerns),
    ...(images.length === 0 ? [NO_IMAGES] : images.flatMap(imageConcerns)),
  ];
}

function workerConcerns({ name, state, restarts, lastError: detail }: WorkerStatus): Concern[] {
  if (state !== 'running') return [{ tone: 'bad', title: `${WORKER_NAMES[name]} is ${state}`, detail }];
  if (restarts === 0) return [];
  return [{ tone: 'warn', title: `${WORKER_NAMES[name]} was restarted ${plural(restarts, 'time')}`, detail }];
}

function libraryConcerns({ path, problems }: Status['libraries'][number]): Concern[] {
  return problems.map(({ severity, message }) => ({
    tone: severity === 'error' ? 'bad' : 'warn',
    title: `Library ${path}`,
    detail: message,
  }));
}

function imageConcerns({ id, name, problems }: Image): Concern[] {
  const error = problems.find(({ severity }) => severity === 'error');
  return error ? [{ tone: 'bad', title: `${name} is broken`, detail: error.message, href: imagePath(id) }] : [];
}
