import type { Boot, Image, Network, Status, WorkerStatus } from '@bootline/contract/client';
import { bootTitle } from '../boots/vocabulary.ts';
import { bootPath, imagePath, networkPath } from '../navigation/paths.ts';
import { plural } from '../text/format.ts';

export const WORKER_NAMES: Record<WorkerStatus['name'], string> = {
  dhcp: 'DHCP and BSDP',
  tftp: 'TFTP',
  http: 'Boot HTTP',
};

const DAY_MS = 86_400_000;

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
  failedBoots: Boot[],
  now: number,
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
    ...bootConcerns(failedBoots, now),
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

/** The last day's failures, newest first. A machine that keeps failing in the same way is listed once. */
function bootConcerns(boots: Boot[], now: number): Concern[] {
  const latest = new Map<string, Concern>();
  for (const boot of boots.toSorted((a, b) => b.startedAt.localeCompare(a.startedAt))) {
    const key = `${boot.mac} ${boot.cause?.code}`;
    if (!boot.cause || latest.has(key) || now - Date.parse(boot.startedAt) > DAY_MS) continue;
    latest.set(key, {
      tone: 'warn',
      title: `${bootTitle(boot)}${boot.test ? ' (test)' : ''} ${boot.state === 'refused' ? 'was refused' : 'stalled'}`,
      detail: boot.cause.message,
      href: bootPath(boot.id),
      at: boot.startedAt,
    });
  }
  return [...latest.values()];
}
